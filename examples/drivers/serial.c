#include "drivers.h"

enum { RING_SIZE = 16, FERR = 1 << 2 };

static volatile struct {
  u8 ring[RING_SIZE];
  u32 head, tail;
  bool overrun;
} serial;

static bool is_full(void) {
#ifdef BUGGY
  return serial.head - serial.tail > RING_SIZE;
#else
  return serial.head - serial.tail >= RING_SIZE;
#endif
}

static ISR void on_receive(void) {
  for (u32 status; (status = U2STA) & URXDA;) {
    u8 byte = U2RXREG;
    if (status & FERR) continue;
    if (is_full()) serial.overrun = true;
    else serial.ring[serial.head++ % RING_SIZE] = byte;
  }
  if (U2STA & OERR) serial.overrun = true, CLR(U2STA) = OERR;
  irq_clear(IRQ_UART2_RX);
}

void serial_open(void) { irq_attach(IRQ_UART2_RX, on_receive); }

u32 serial_read(u8 *bytes, u32 capacity) {
  u32 count = 0;
  for (; count < capacity && serial.tail != serial.head; serial.tail++) bytes[count++] = serial.ring[serial.tail % RING_SIZE];
  return count;
}
