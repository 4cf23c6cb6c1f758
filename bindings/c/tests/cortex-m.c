/* The platform of a test on QEMU's Cortex-M4F: a vector table, and semihosting. */
#include <stdint.h>

#include "check.h"

enum { WRITE = 0x04, EXIT = 0x18, SUCCESS = 0x20026, FAILURE = 0x20023 };

extern char stack_top[];
int main(void);
int failures;

static void ask_host(uintptr_t operation, uintptr_t argument) {
  register uintptr_t r0 __asm__("r0") = operation;
  register uintptr_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

void say(const char *text) { ask_host(WRITE, (uintptr_t)text); }

static void fault(void) { ask_host(EXIT, FAILURE); }

/* QEMU loads the data and clears the memory. */
void reset(void) {
  *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* Turns on the floating-point unit. */
  __asm__ volatile("dsb; isb");
  ask_host(EXIT, main() == 0 ? SUCCESS : FAILURE);
}

__attribute__((section(".vectors"), used)) static const struct {
  char *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
