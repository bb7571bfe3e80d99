#include "drivers.h"

enum { CHANNEL = 12, IRQ_ADC1_DATA12 = 71 };

static volatile u32 level;

/* Each sample moves the level a quarter of the way. */
static ISR void on_sample(void) {
  u32 sample = adc_read(CHANNEL);
#ifdef BUGGY
  level += (sample - level) / 4;
#else
  level += ((int)sample - (int)level) / 4;
#endif
  irq_clear(IRQ_ADC1_DATA12);
}

void filter_open(void) {
  adc_open();
  irq_attach(IRQ_ADC1_DATA12, on_sample);
}

u32 filter_level(void) { return level; }
