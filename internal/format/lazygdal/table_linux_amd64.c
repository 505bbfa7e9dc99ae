#include <dlfcn.h>
#include <gdal_version.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "functions.h"

#define HIDDEN __attribute__((visibility("hidden"), used))

// Each function jumps through its slot. At first the slot leads to load_then_call, with the slot's own
// address in r11, which no call uses for an argument.
extern void load_then_call(void) __attribute__((visibility("hidden")));
#define DEFINE(name) \
	HIDDEN void (*name##_slot)(void) = load_then_call; \
	__asm__(".pushsection .text; .globl " #name "; .hidden " #name "; .type " #name ", @function; " #name ":" \
	        "lea " #name "_slot(%rip), %r11; jmp *(%r11); .popsection");
FUNCTIONS(DEFINE)

__asm__(".pushsection .text; .globl load_then_call; .hidden load_then_call; load_then_call:\n"
        ".irp r, r11, rdi, rsi, rdx, rcx, r8, r9; push %\\r; .endr\n"
        "sub $64, %rsp\n"
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7; movsd %xmm\\n, 8*\\n(%rsp); .endr\n"
        "call load_gdal_once\n"
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7; movsd 8*\\n(%rsp), %xmm\\n; .endr\n"
        "add $64, %rsp\n"
        ".irp r, r9, r8, rcx, rdx, rsi, rdi, r11; pop %\\r; .endr\n"
        "jmp *(%r11); .popsection");

static void *or_exit(void *found) {
	if (found) return found;
	fprintf(stderr, "hsiclean: cannot load GDAL: %s; install GDAL " GDAL_RELEASE_NAME ", or build hsiclean again\n", dlerror());
	_exit(1);
}

static void load_gdal(void) {
	char name[32];
	snprintf(name, sizeof name, "libgdal.so.%d", 26 + GDAL_VERSION_MINOR); // the numbering of GDAL 3
	void *library = dlopen(name, RTLD_LAZY | RTLD_GLOBAL);
	if (!library) library = or_exit(dlopen("libgdal.so", RTLD_LAZY | RTLD_GLOBAL));
#define RESOLVE(name) __atomic_store_n(&name##_slot, (void (*)(void))or_exit(dlsym(library, #name)), __ATOMIC_RELEASE);
	FUNCTIONS(RESOLVE)
}

HIDDEN void load_gdal_once(void) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load_gdal);
}
