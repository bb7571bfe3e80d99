# A Linux program that runs trials: for each state it loads all registers, calls the stub that the word of k1 names,
# and saves the registers over the state. At the end it writes all states to standard output.

        .set    noreorder
        .set    noat
        .equ    SYS_EXIT, 4001
        .equ    SYS_WRITE, 4004
        .equ    SYS_PRCTL, 4192
        .equ    PR_SET_FP_MODE, 45
        .equ    SYS_RT_SIGACTION, 4194
        .equ    SYS_SIGALTSTACK, 4206
        .equ    SA_SIGINFO_ONSTACK, 0x08000008
        .equ    UCONTEXT_PC, 32
        .equ    STACK_SIZE, 16384

        .macro  general op
        .irp    n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,28,29,30,31
        \op     $\n, 4 * \n($k1)
        .endr
        .endm

        .macro  floats double, single
        .irp    n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
        .if     FPU_BITS == 64
        \double $f\n, AT_FPU + 8 * \n($k1)
        .else
        \single $f\n, AT_FPU + 8 * \n($k1)
        .endif
        .endr
        .endm

        .macro  load_accumulator n, name:vararg
        lw      $t0, AT_ACCUMULATORS + 8 * \n($k1)
        lw      $t1, AT_ACCUMULATORS + 8 * \n + 4($k1)
        mtlo    $t0\name
        mthi    $t1\name
        .endm

        .macro  save_accumulator n, name:vararg
        mflo    $t0\name
        mfhi    $t1\name
        sw      $t0, AT_ACCUMULATORS + 8 * \n($k1)
        sw      $t1, AT_ACCUMULATORS + 8 * \n + 4($k1)
        .endm

        .macro  copy_memory from, from_offset, to, to_offset
        .set    offset, 0
        .rept   (AT_END - AT_MEMORY) / 4
        lw      $t0, \from_offset + offset(\from)
        sw      $t0, \to_offset + offset(\to)
        .set    offset, offset + 4
        .endr
        .endm

        .text
        .globl  __start
__start:
        la      $a0, signal_stack
        li      $a1, 0
        li      $v0, SYS_SIGALTSTACK
        syscall
        .irp    signal, 4, 5, 8, 10, 11
        li      $a0, \signal
        la      $a1, action
        li      $a2, 0
        li      $a3, 16
        li      $v0, SYS_RT_SIGACTION
        syscall
        .endr
        .ifdef  FPU_BITS
        li      $a0, PR_SET_FP_MODE
        li      $a1, FPU_BITS / 64
        li      $a2, 0
        li      $v0, SYS_PRCTL
        syscall
        .endif
        la      $k1, states

run_trial:
        la      $t0, current
        sw      $k1, 0($t0)
        la      $t1, memory
        copy_memory $k1, AT_MEMORY, $t1, 0
        load_accumulator 0
        .ifdef  HAS_DSP
        .irp    n, 1, 2, 3
        load_accumulator \n, ,$ac\n
        .endr
        lw      $t0, AT_DSPCONTROL($k1)
        wrdsp   $t0
        .endif
        .ifdef  FPU_BITS
        floats  ldc1, lwc1
        lw      $t0, AT_FCSR($k1)
        ctc1    $t0, $31
        .endif
        general lw
        lw      $k0, 4 * 27($k1)
        la      $k1, end_trial
        jr      $k0
        move    $k0, $zero

end_trial:
        lw      $k1, current
        general sw
        sw      $k0, 4 * 26($k1)
        save_accumulator 0
        .ifdef  HAS_DSP
        .irp    n, 1, 2, 3
        save_accumulator \n, ,$ac\n
        .endr
        rddsp   $t0
        sw      $t0, AT_DSPCONTROL($k1)
        .endif
        .ifdef  FPU_BITS
        floats  sdc1, swc1
        cfc1    $t0, $31
        sw      $t0, AT_FCSR($k1)
        .endif
        la      $t1, memory
        copy_memory $t1, 0, $k1, AT_MEMORY
        addiu   $k1, AT_END
        la      $t0, states_end
        bne     $k1, $t0, run_trial
        nop

        la      $a1, states
write_rest:
        li      $a0, 1
        subu    $a2, $k1, $a1
        li      $v0, SYS_WRITE
        syscall
        bnez    $a3, exit
        addu    $a1, $v0
        bne     $a1, $k1, write_rest
        nop
exit:
        move    $a0, $a3
        li      $v0, SYS_EXIT
        syscall

# Notes the signal, and makes the interrupted trial end with its registers as they are.
on_signal:
        lw      $t0, current
        sw      $a0, AT_SIGNAL($t0)
        la      $t0, end_trial
        jr      $ra
        sw      $t0, UCONTEXT_PC($a2)

        .data
current:      .word   0
action:       .word   SA_SIGINFO_ONSTACK, on_signal, 0, 0, 0, 0, 0, 0
signal_stack: .word   stack, STACK_SIZE, 0
        .balign 8
stack:  .space  STACK_SIZE
states: .incbin "states.bin"
states_end:

        .section .stubs, "ax"
        .incbin "stubs.bin"

        .section .memory, "aw"
memory: .space  AT_END - AT_MEMORY
