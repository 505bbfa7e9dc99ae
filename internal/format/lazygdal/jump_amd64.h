// The System V convention. The slot's address is in r11.
#define JUMP(name) FUNCTION(name, "lea " SYMBOL(name) "_slot(%rip), %r11\njmp *(%r11)")

FUNCTION("load_then_call",
	".irp r, r11, rdi, rsi, rdx, rcx, r8, r9\npush %\\r\n.endr\n"
	"sub $64, %rsp\n"
	".irp n, 0, 1, 2, 3, 4, 5, 6, 7\nmovsd %xmm\\n, 8*\\n(%rsp)\n.endr\n"
	"call " SYMBOL("loadGDALOrExit") "\n"
	".irp n, 0, 1, 2, 3, 4, 5, 6, 7\nmovsd 8*\\n(%rsp), %xmm\\n\n.endr\n"
	"add $64, %rsp\n"
	".irp r, r9, r8, rcx, rdx, rsi, rdi, r11\npop %\\r\n.endr\n"
	"jmp *(%r11)")
