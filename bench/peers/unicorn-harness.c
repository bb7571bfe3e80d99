/* An AFL++ harness that runs a polled-UART example in Unicorn, as a firmware team might write one.

   It starts at main, knows no time and no interrupts, and always has the next byte ready: all of which favours it.
   Usage: unicorn-harness FLASH.bin DATA.bin MAIN, with the raw .text and .data sections and main's address in hex.
   It exits with 1 if the firmware does not answer a trial input, so that a broken harness cannot look fast. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicorn/unicorn.h>
#include <unistd.h>

__AFL_FUZZ_INIT();
extern uint8_t *__afl_area_ptr;
extern uint32_t __afl_final_loc;

enum {
  FLASH_START = 0x1D000000, FLASH_SIZE = 0x10000,
  RAM_SIZE = 0x2000, DATA_OFFSET = 0x200,
  UART_PAGE = 0x1F822000, PAGE_SIZE = 0x1000, U2STA = 0x210, U2TXREG = 0x220, U2RXREG = 0x230, URXDA = 1,
  MAP_SIZE = 1 << 16,
  /* Sending reads the status too, so a few reads without input do not yet mean that the firmware waits. */
  POLLS_AFTER_INPUT = 4,
  RUNS_PER_PROCESS = 1000000,
};
#define STACK_TOP (0x80000000u + RAM_SIZE - 16)

typedef struct {
  uc_engine *cpu;
  uc_context *registers_at_main;
  uint32_t main;
  uint8_t *ram, ram_at_main[RAM_SIZE];
  const uint8_t *input;
  size_t unread;
  unsigned empty_polls, bytes_sent, last_block;
} Board;

static void require(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "unicorn-harness: cannot %s\n", what);
  exit(1);
}

static void read_file(const char *name, uint8_t *into, size_t room) {
  FILE *file = fopen(name, "rb");
  require(file && fread(into, 1, room, file) > 0, "read a section");
  fclose(file);
}

static void count_edge(uc_engine *cpu, uint64_t address, uint32_t size, void *data) {
  Board *board = data;
  unsigned block = (address >> 2) * 40503u % MAP_SIZE;
  __afl_area_ptr[block ^ board->last_block]++;
  board->last_block = block / 2;
}

static uint64_t read_uart(uc_engine *cpu, uint64_t offset, unsigned size, void *data) {
  Board *board = data;
  if (board->unread == 0) {
    if (++board->empty_polls > POLLS_AFTER_INPUT) uc_emu_stop(cpu);
    return 0;
  }
  if (offset != U2RXREG) return offset == U2STA ? URXDA : 0;
  board->unread--;
  return *board->input++;
}

static void write_uart(uc_engine *cpu, uint64_t offset, unsigned size, uint64_t value, void *data) {
  ((Board *)data)->bytes_sent += offset == U2TXREG;
}

static void build(Board *board, const char *flash_file, const char *data_file) {
  static uint8_t flash[FLASH_SIZE];
  uint32_t stack = STACK_TOP;
  uc_hook hook;
  read_file(flash_file, flash, FLASH_SIZE);
  read_file(data_file, board->ram_at_main + DATA_OFFSET, RAM_SIZE - DATA_OFFSET);
  board->ram = aligned_alloc(PAGE_SIZE, RAM_SIZE);
  require(!uc_open(UC_ARCH_MIPS, UC_MODE_MIPS32 | UC_MODE_LITTLE_ENDIAN, &board->cpu), "start Unicorn");
  uc_engine *cpu = board->cpu;
  require(!uc_mem_map(cpu, FLASH_START, FLASH_SIZE, UC_PROT_READ | UC_PROT_EXEC) &&
              !uc_mem_write(cpu, FLASH_START, flash, FLASH_SIZE) &&
              !uc_mem_map_ptr(cpu, 0, RAM_SIZE, UC_PROT_READ | UC_PROT_WRITE, board->ram) &&
              !uc_mmio_map(cpu, UART_PAGE, PAGE_SIZE, read_uart, board, write_uart, board),
          "map the memory");
  require(!uc_hook_add(cpu, &hook, UC_HOOK_BLOCK, count_edge, board, 1, 0) &&
              !uc_reg_write(cpu, UC_MIPS_REG_SP, &stack) && !uc_context_alloc(cpu, &board->registers_at_main) &&
              !uc_context_save(cpu, board->registers_at_main),
          "prepare the CPU");
}

static uc_err execute(Board *board, const uint8_t *input, size_t size) {
  memcpy(board->ram, board->ram_at_main, RAM_SIZE);
  uc_context_restore(board->cpu, board->registers_at_main);
  board->input = input;
  board->unread = size;
  board->empty_polls = board->bytes_sent = board->last_block = 0;
  return uc_emu_start(board->cpu, board->main, 0, 0, 0);
}

int main(int count, char **words) {
  static Board board;
  require(count == 4, "run without FLASH.bin DATA.bin MAIN");
  board.main = strtoul(words[3], NULL, 16);
  build(&board, words[1], words[2]);
  require(!execute(&board, (const uint8_t *)"rate\r", 5) && board.bytes_sent == strlen(">0>"), "get an answer");

  /* Only the firmware's edges are counted, so AFL++ cannot work out the size of the map itself. */
  __afl_final_loc = MAP_SIZE - 1;
  __AFL_INIT();
  const uint8_t *input = __AFL_FUZZ_TESTCASE_BUF;
  while (__AFL_LOOP(RUNS_PER_PROCESS))
    if (execute(&board, input, __AFL_FUZZ_TESTCASE_LEN)) abort();
}
