// Microsoft's convention. The slot's address is in r11.
#define JUMP(name) __asm__(".text; .globl " name "; " name ": lea " name "_slot(%rip), %r11; jmp *(%r11)");

// The frame holds 32 bytes that belong to the callee, the four real and four whole arguments, and r11.
__asm__(".text; .globl load_then_call; .seh_proc load_then_call; load_then_call:\n"
        "sub $104, %rsp; .seh_stackalloc 104; .seh_endprologue\n"
        ".irp n, 0, 1, 2, 3; movsd %xmm\\n, 32+8*\\n(%rsp); .endr\n"
        "mov %rcx, 64(%rsp); mov %rdx, 72(%rsp); mov %r8, 80(%rsp); mov %r9, 88(%rsp); mov %r11, 96(%rsp)\n"
        "call loadGDALOrExit\n"
        ".irp n, 0, 1, 2, 3; movsd 32+8*\\n(%rsp), %xmm\\n; .endr\n"
        "mov 64(%rsp), %rcx; mov 72(%rsp), %rdx; mov 80(%rsp), %r8; mov 88(%rsp), %r9; mov 96(%rsp), %r11\n"
        "add $104, %rsp\n"
        "jmp *(%r11); .seh_endproc");
