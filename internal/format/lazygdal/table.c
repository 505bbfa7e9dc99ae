//go:build ((linux || darwin) && (amd64 || arm64)) || (windows && amd64)

#include "functions.h"
#include "table.h"

// Each function jumps through its slot. At first the slot leads to load_then_call, with the slot's own
// address in a register that no call uses for an argument. That keeps the arguments, loads GDAL, and jumps again.
// The headers define JUMP(name) and load_then_call.
#ifdef _WIN32
#define HIDDEN
#include "jump_windows_amd64.h"
#else
// A plugin of GDAL must bind to GDAL's functions, not to ours.
#define HIDDEN __attribute__((visibility("hidden"), used))
#ifdef __APPLE__
#define SYMBOL(name) "_" name
#define FUNCTION(name, code) \
	__asm__(".text\n.p2align 2\n.globl _" name "\n.private_extern _" name "\n_" name ":\n" code "\n");
#else
#define SYMBOL(name) name
#define FUNCTION(name, code) \
	__asm__(".pushsection .text\n.p2align 2\n.globl " name "\n.hidden " name "\n.type " name ", %function\n" name ":\n" code "\n.popsection");
#endif
#ifdef __aarch64__
#include "jump_arm64.h"
#else
#include "jump_amd64.h"
#endif
#endif

extern void load_then_call(void);
#define DEFINE(name) HIDDEN void *name##_slot = load_then_call; JUMP(#name)
FUNCTIONS(DEFINE)

#define LIST(name) {#name, &name##_slot},
static lazy_function functions[] = {FUNCTIONS(LIST)};

lazy_function *lazy_functions(int *count) {
	*count = sizeof functions / sizeof *functions;
	return functions;
}

const char *call_version_info(void *function, const char *request) {
	return ((const char *(*)(const char *))function)(request);
}

void call_set_config_option(void *function, const char *key, const char *value) {
	((void (*)(const char *, const char *))function)(key, value);
}

void call_set_proj_search_paths(void *function, const char *folder) {
	const char *folders[] = {folder, 0};
	((void (*)(const char **))function)(folders);
}
