/* Timer2 as a 1 kHz tick: 100 MHz / 8 / 12,500. */
#define T2CON SFR(0xBF840200)
#define PR2 SFR(0xBF840220)

enum { IRQ_TIMER2 = 9, PRESCALE_BY_8 = 3 << 4, COUNTS_PER_TICK = 12500 };

static inline void tick_start(void (*handler)(void)) {
  irq_attach(IRQ_TIMER2, handler);
  PR2 = COUNTS_PER_TICK - 1;
  T2CON = ON | PRESCALE_BY_8;
}
