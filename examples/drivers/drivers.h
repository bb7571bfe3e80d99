/* A small driver library. Built with -DBUGGY, each driver has one planted bug. */
#include <stdbool.h>

#include "board/board.h"

/* UART2, received by interrupt into a ring. Characters with a line error are dropped. */
void serial_open(void);
u32 serial_read(u8 *bytes, u32 capacity);

/* CAN1 data frames with identifiers 0x18EF2A00 to 0x18EF2AFF, received by interrupt into a queue. */
void can_queue_open(void);
/* Gives the number of data bytes, or -1 if the queue is empty. */
int can_queue_pop(u32 *id, u8 data[8]);

/* AN12, sampled once a millisecond through a low-pass filter. */
void filter_open(void);
u32 filter_level(void);

/* One word that outlasts power cuts and flash errors. It is 0 until the first save. */
u32 store_load(void);
void store_save(u32 value);

/* Keeps time when the crystal fails and the chip falls back to its 8 MHz oscillator. */
void clock_delay_ms(u32 ms);
