/* No bug here: integer work shaped like firmware, for measuring instructions a second.
   With -DHOSTED it builds as a Linux program, so that QEMU can run the same code. */
#include "board/board.h"

static u32 seed = 2463534242u;
static u8 text[1024];
static int16_t samples[256];
static int keys[128];

static NOINLINE u32 next(void) {
  seed ^= seed << 13;
  seed ^= seed >> 17;
  return seed ^= seed << 5;
}

static NOINLINE u32 crc32(const u8 *bytes, int size) {
  u32 crc = ~0u;
  while (size--) {
    crc ^= *bytes++;
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xEDB88320u : crc >> 1;
  }
  return ~crc;
}

static NOINLINE int is_digit(u8 c) { return c >= '0' && c <= '9'; }

static NOINLINE u32 parse(const u8 *bytes, int size) {
  u32 sum = 0, value = 0, state = 0;
  for (int i = 0; i < size; i++) {
    u8 c = bytes[i];
    switch (state) {
    case 0: if (c == '$') state = 1; else if (is_digit(c)) value = c - '0', state = 2; break;
    case 1: if (c == ',') state = 2; else if (c == '*') state = 3; else sum += c; break;
    case 2: if (is_digit(c)) value = value * 10 + c - '0'; else sum += value % 97, value = 0, state = c == '.' ? 4 : 0; break;
    case 3: sum ^= c << 3, state = 5; break;
    case 4: if (is_digit(c)) sum += c; else state = 0; break;
    case 5: sum -= c, state = 0; break;
    }
  }
  return sum;
}

static NOINLINE u32 filter(void) {
  u32 total = 0;
  for (int i = 16; i < 256; i++) {
    u32 sum = 0;
    for (int tap = 0; tap < 16; tap++) sum += samples[i - tap] * samples[tap];
    total += (int)sum >> 15;
  }
  return total;
}

static NOINLINE int less(int a, int b) { return a < b; }

static NOINLINE void sort(int *items, int count) {
  if (count < 2) return;
  int pivot = items[count / 2], i = 0, j = count - 1;
  while (i <= j) {
    while (less(items[i], pivot)) i++;
    while (less(pivot, items[j])) j--;
    if (i > j) break;
    int swapped = items[i];
    items[i++] = items[j];
    items[j--] = swapped;
  }
  if (j + 1 < count - i) sort(items, j + 1), sort(items + i, count - i);
  else sort(items + i, count - i), sort(items, j + 1);
}

static NOINLINE u32 work(int rounds) {
  u32 hash = 0;
  while (rounds--) {
    for (int i = 0; i < 1024; i++) text[i] = "$,*.0123456789AB"[next() & 15];
    for (int i = 0; i < 256; i++) samples[i] = next();
    for (int i = 0; i < 128; i++) keys[i] = next();
    sort(keys, 128);
    hash = hash * 31 + crc32(text, 256) + parse(text, 1024) + filter() + keys[64];
  }
  return hash;
}

#ifdef HOSTED
int putchar(int);
#define uart_put putchar
#endif

int main(void) {
  u32 hash = work(20000);
  for (int shift = 28; shift >= 0; shift -= 4) uart_put("0123456789abcdef"[hash >> shift & 15]);
#ifndef HOSTED
  for (;;) __asm__ volatile("wait");
#endif
}
