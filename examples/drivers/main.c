/* Opens the drivers and waits. The properties call the rest, so the image is linked without --gc-sections. */
#include "drivers.h"

int main(void) {
  serial_open();
  can_queue_open();
  filter_open();
  for (;;) __asm__ volatile("wait");
}
