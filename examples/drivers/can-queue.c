#include "drivers.h"

#define C1INT SFR(0xBF880020)
#define C1FIFOINT0 SFR(0xBF880360)
#define C1FIFOUA0 SFR(0xBF880370)

enum { QUEUE_SIZE = 8, IRQ_CAN1 = 151, RBIE = 1 << 17, RXNEMPTYIE = 1 << 16, RXNEMPTYIF = 1, RTR = 1 << 9 };

static struct {
  CanFrame frames[QUEUE_SIZE];
  volatile u32 head, tail, dropped;
} can_queue;

static ISR void on_frame(void) {
  while (C1FIFOINT0 & RXNEMPTYIF) {
    bool is_remote = ((const volatile u32 *)UNCACHED(C1FIFOUA0))[1] & RTR;
    CanFrame frame;
    can_receive(&frame);
    if (is_remote) continue;
    if (can_queue.head - can_queue.tail == QUEUE_SIZE) can_queue.dropped++;
    else can_queue.frames[can_queue.head++ % QUEUE_SIZE] = frame;
  }
  irq_clear(IRQ_CAN1);
}

void can_queue_open(void) {
  can_open(0x18EF2A00, 0x1FFFFF00);
  SET(C1FIFOINT0) = RXNEMPTYIE;
  SET(C1INT) = RBIE;
  irq_attach(IRQ_CAN1, on_frame);
}

int can_queue_pop(u32 *id, u8 data[8]) {
  if (can_queue.tail == can_queue.head) return -1;
  const CanFrame *frame = &can_queue.frames[can_queue.tail % QUEUE_SIZE];
  u32 size = frame->dlc;
#ifndef BUGGY
  if (size > 8) size = 8;
#endif
  *id = frame->id;
  memcpy(data, frame->data, size);
  can_queue.tail++;
  return size;
}
