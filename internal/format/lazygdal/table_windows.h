#include <stdint.h>

// A call of the named function jumps to the address in its slot.
typedef struct { const char *name; uintptr_t *slot; } lazy_function;

lazy_function *lazy_functions(int *count);
