// The Arm convention. The slot's address is in x9, since the linker's veneers may change x16 and x17.
#ifdef __APPLE__
#define ADDRESS(symbol) "adrp x9, " symbol "@PAGE\nadd x9, x9, " symbol "@PAGEOFF\n"
#else
#define ADDRESS(symbol) "adrp x9, " symbol "\nadd x9, x9, :lo12:" symbol "\n"
#endif
#define THROUGH_SLOT "ldar x16, [x9]\nbr x16"
#define JUMP(name) FUNCTION(name, ADDRESS(SYMBOL(name) "_slot") THROUGH_SLOT)

// ARGUMENTS stores or loads them all, above the frame's record.
#define ARGUMENTS(op) \
	op " x0, x1, [sp, #16]\n" op " x2, x3, [sp, #32]\n" op " x4, x5, [sp, #48]\n" op " x6, x7, [sp, #64]\n" op " x8, x9, [sp, #80]\n" \
	op " d0, d1, [sp, #96]\n" op " d2, d3, [sp, #112]\n" op " d4, d5, [sp, #128]\n" op " d6, d7, [sp, #144]\n"

FUNCTION("load_then_call",
	"stp x29, x30, [sp, #-160]!\n"
	"mov x29, sp\n"
	ARGUMENTS("stp")
	"bl " SYMBOL("loadGDALOrExit") "\n"
	ARGUMENTS("ldp")
	"ldp x29, x30, [sp], #160\n"
	THROUGH_SLOT)
