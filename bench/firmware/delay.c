/* Spends its life in a delay that polls the core timer. */
#include "board/board.h"

enum { HEARTBEAT_MS = 500 };

int main(void) {
  for (;; uart_put('.'))
    for (int passed = 0; passed < HEARTBEAT_MS; passed += 10) delay_us(10000);
}
