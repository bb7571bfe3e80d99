/* A pre-emptive scheduler with a 1 kHz tick. Its tasks mostly sleep, and its idle task spins without `wait`. */
#include "board/board.h"
#include "tick.h"

enum { TASKS = 3, IDLE = TASKS - 1, STACK_WORDS = 256, CONTEXT_WORDS = 40, EPC_WORD = 36, HEARTBEAT_MS = 500 };

typedef struct {
  u32 *sp;
  volatile u32 wakes_at;
  u32 stack[STACK_WORDS];
} Task;

/* In the order of priority. */
static Task tasks[TASKS];
static Task *current = &tasks[IDLE];
static volatile u32 ticks, samples, tasks_to_clean_up;

static int is_awake(const Task *task) { return (int)(ticks - task->wakes_at) >= 0; }

__attribute__((used)) u32 *switch_task(u32 *sp) {
  irq_clear(IRQ_TIMER2);
  ticks++;
  current->sp = sp;
  for (current = tasks; current != &tasks[IDLE] && !is_awake(current);) current++;
  return current->sp;
}

#define EACH_REGISTER(action) \
  ".irp r, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,30,31\n" \
  action " $\\r, 16+4*\\r($sp)\n.endr\n"

void on_tick(void);
__asm__(".text\n.align 2\n.set push\n.set noat\n.set reorder\n.ent on_tick\non_tick:\n"
        "addiu $sp, -160\n" EACH_REGISTER("sw")
        "mfc0 $k0, $14\nsw $k0, 144($sp)\nmfhi $k0\nsw $k0, 148($sp)\nmflo $k0\nsw $k0, 152($sp)\n"
        "move $a0, $sp\njal switch_task\nmove $sp, $v0\n"
        "lw $k0, 144($sp)\nmtc0 $k0, $14\nlw $k0, 148($sp)\nmthi $k0\nlw $k0, 152($sp)\nmtlo $k0\n"
        EACH_REGISTER("lw") "addiu $sp, 160\neret\n.end on_tick\n.set pop\n");

/* The task gives up the CPU at the next tick. */
static void sleep(u32 milliseconds) {
  Task *self = current;
  self->wakes_at = ticks + milliseconds;
  while (!is_awake(self)) {}
}

static void sampler(void) {
  for (;; samples++) sleep(10);
}

static void heartbeat(void) {
  for (;; uart_put('.')) sleep(HEARTBEAT_MS);
}

static void create(Task *task, void (*run)(void)) {
  task->sp = task->stack + STACK_WORDS - 4 - CONTEXT_WORDS;
  task->sp[EPC_WORD] = (u32)run;
}

static NOINLINE void clean_up(void) {
  while (tasks_to_clean_up) tasks_to_clean_up--;
}

int main(void) {
  create(&tasks[0], sampler);
  create(&tasks[1], heartbeat);
  tick_start(on_tick);
  for (;;) clean_up();
}
