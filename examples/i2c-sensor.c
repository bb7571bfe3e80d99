/* A thermometer on I2C1 is read every 10 ms. If it does not acknowledge, the driver waits for ever. */
#include "board/board.h"

#define I2C1CON SFR(0xBF820000)
#define I2C1STAT SFR(0xBF820010)
#define I2C1BRG SFR(0xBF820040)
#define I2C1TRN SFR(0xBF820050)
#define I2C1RCV SFR(0xBF820060)

enum { SEN = 1, PEN = 1 << 2, RCEN = 1 << 3, ACKEN = 1 << 4, ACKDT = 1 << 5 };
enum { BCL = 1 << 10, TRSTAT = 1 << 14, ACKSTAT = 1 << 15 };
enum { THERMOMETER = 0x48, READ = 1 };

/* The module clears the bit when it is done, or has lost the bus. */
static int i2c_do(u32 step) {
  SET(I2C1CON) = step;
  while (I2C1CON & step) {}
  return !(I2C1STAT & BCL);
}

static NOINLINE int i2c_send(u8 byte) {
  I2C1TRN = byte;
  while (I2C1STAT & TRSTAT) {}
#ifndef FIXED
  while (I2C1STAT & ACKSTAT) {}
#endif
  return !(I2C1STAT & (ACKSTAT | BCL));
}

static int read_temperature(u8 *celsius) {
  CLR(I2C1STAT) = BCL;
  int ok = i2c_do(SEN) && i2c_send(THERMOMETER << 1 | READ) && i2c_do(RCEN);
  if (ok) {
    *celsius = I2C1RCV;
    ok = i2c_do(ACKEN);
  }
  if (!(I2C1STAT & BCL)) i2c_do(PEN);
  return ok;
}

int main(void) {
  I2C1BRG = 120;
  I2C1CON = ON | ACKDT;
  for (;;) {
    u8 celsius;
    uart_put(read_temperature(&celsius) ? celsius : '?');
    delay_us(10000);
  }
}
