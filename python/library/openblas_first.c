// Only the static OpenBLAS shows this. It does nothing when it is called again.
extern void gotoblas_init(void) __attribute__((weak));

// Go starts on a thread of its own while the loader still runs constructors. OpenBLAS's must be over by
// then, or it could undo linalg's setting of one thread.
__attribute__((constructor(101))) static void start_openblas_before_go(void) {
	if (gotoblas_init) gotoblas_init();
}
