//go:build !purego

#include "textflag.h"

// func Prefetch(addresses []unsafe.Pointer)
TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVQ addresses_base+0(FP), SI
	MOVQ addresses_len+8(FP), CX

loop:
	DECQ       CX
	JLT        done
	MOVQ       (SI)(CX*8), AX
	PREFETCHT0 (AX)
	JMP        loop

done:
	RET

// func PrefetchToWrite(addresses []unsafe.Pointer)
TEXT ·PrefetchToWrite(SB), NOSPLIT, $0-24
	MOVQ addresses_base+0(FP), SI
	MOVQ addresses_len+8(FP), CX

loop:
	DECQ CX
	JLT  done
	MOVQ (SI)(CX*8), AX
	BYTE $0x0f; BYTE $0x0d; BYTE $0x08 // PREFETCHW (AX), which the assembler does not know
	JMP  loop

done:
	RET
