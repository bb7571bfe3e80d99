/* An idle main loop as code generators write it: a state machine for each module, each behind several small
   functions. It is built without optimization. A 1 ms tick and the console give it something to wait for. */
#include "board/board.h"
#include "tick.h"

enum { MODULES = 12, HEARTBEAT_MS = 500 };

typedef enum { STARTING, WAITING, WORKING } Phase;

typedef struct {
  Phase phase;
  u32 due;
  u32 rounds;
} Module;

static Module modules[MODULES];
static volatile u32 milliseconds;

static ISR void on_tick(void) {
  milliseconds++;
  irq_clear(IRQ_TIMER2);
}

static u32 now(void) { return milliseconds; }
static Module *module_at(int index) { return &modules[index]; }
static int is_due(const Module *module) { return (int)(now() - module->due) >= 0; }
static int console_has_input(void) { return U2STA & URXDA; }

static void wait_for(Module *module, u32 delay) {
  module->due = now() + delay;
  module->phase = WAITING;
}

static void work(int index) {
  module_at(index)->rounds++;
  if (index == 0) uart_put('.');
}

static void module_tasks(int index) {
  Module *module = module_at(index);
  switch (module->phase) {
  case STARTING: wait_for(module, HEARTBEAT_MS + 100 * index); break;
  case WAITING: if (is_due(module)) module->phase = WORKING; break;
  case WORKING: work(index); module->phase = STARTING; break;
  }
}

static void console_tasks(void) {
  if (console_has_input()) uart_put(U2RXREG);
}

static void system_tasks(void) {
  console_tasks();
  for (int index = 0; index < MODULES; index++) module_tasks(index);
}

int main(void) {
  tick_start(on_tick);
  for (;;) system_tasks();
}
