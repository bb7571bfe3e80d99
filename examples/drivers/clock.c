#include "drivers.h"

enum { CF = 1 << 17, STEPS_PER_MS = 100 };

/* The core timer counts at half the system clock. */
static volatile u32 ticks_per_step = 200000 / 2 / STEPS_PER_MS;

void on_nmi(void) {
  if (!(RNMICON & CF)) software_reset();
  ticks_per_step = 8000 / 2 / STEPS_PER_MS;
  CLR(RNMICON) = CF;
}

static u32 ticks(void) {
  u32 count;
  __asm__ volatile("mfc0 %0, $9" : "=r"(count));
  return count;
}

void clock_delay_ms(u32 ms) {
  u32 deadline = ticks();
#ifdef BUGGY
  deadline += ms * STEPS_PER_MS * ticks_per_step;
  while ((int)(ticks() - deadline) < 0) {}
#else
  /* In short steps, since the clock may fail on the way. */
  for (u32 steps = ms * STEPS_PER_MS; steps; steps--) {
    deadline += ticks_per_step;
    while ((int)(ticks() - deadline) < 0) {}
  }
#endif
}
