/* Two flash pages take turns, so that one record is whole at every moment. */
#include "drivers.h"

enum { PAGE_SIZE = 16384, DATA_BUS_ERROR = 7, PFMDED = 1 << 27 };

typedef struct {
  u32 value, sequence, not_value, not_sequence;
} Record;

static volatile bool is_probing, is_unreadable;

/* A torn or worn record has an ECC error, and reading it is a bus error. */
void _general_exception_handler(void) {
  u32 cause, epc;
  __asm__ volatile("mfc0 %0, $13; mfc0 %1, $14" : "=r"(cause), "=r"(epc));
  if (!is_probing || (cause >> 2 & 31) != DATA_BUS_ERROR) software_reset();
  CLR(PRESTAT) = PFMDED;
  is_unreadable = true;
  __asm__ volatile("mtc0 %0, $14; ehb" ::"r"(epc + 4));
}

static u32 probe(const volatile u32 *word) {
  u32 value = 0;
  is_probing = true;
  __asm__ volatile(".set push; .set noreorder; nop; lw %0, 0(%1); .set pop" : "+r"(value) : "r"(word) : "memory");
  is_probing = false;
  return value;
}

static const volatile Record *page(int number) { return UNCACHED(0x9D100000 + number * PAGE_SIZE); }

/* A record that is not whole reads as value 0 with sequence number 0. */
static Record read_record(int number) {
  const volatile Record *stored = page(number);
  is_unreadable = false;
  u32 value = probe(&stored->value), sequence = probe(&stored->sequence);
  bool is_whole = probe(&stored->not_value) == ~value && probe(&stored->not_sequence) == ~sequence && !is_unreadable;
  return is_whole ? (Record){value, sequence} : (Record){0};
}

static int newest_page(Record *record) {
  Record records[2] = {read_record(0), read_record(1)};
  int newest = records[1].sequence > records[0].sequence;
  *record = records[newest];
  return newest;
}

u32 store_load(void) {
  Record record;
  newest_page(&record);
  return record.value;
}

void store_save(u32 value) {
  Record last;
#ifdef BUGGY
  int next = newest_page(&last);
#else
  int next = !newest_page(&last);
#endif
  u32 sequence = last.sequence + 1;
  flash_erase_page(page(next));
  flash_write_quad(page(next), (u32[4]){value, sequence, ~value, ~sequence});
}
