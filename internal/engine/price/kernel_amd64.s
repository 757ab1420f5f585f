//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Both kernels run the loop of eligiblePlain:
//
//	for j := from; j < to; j++ {
//		slope := sign[j] * (gain[j]*dual[head[j]] - dual[tail[j]] + weight*cost[j])
//		if slope < limit { arcs[found], slopes[found] = j, slope; found++ }
//	}
//
// SI tail, DI head, R8 cost, R9 gain (0 if none), R10 sign, R11 dual, R12 arcs, R13 slopes, CX j, AX found.
// R14 is the gain to prefetch: the cost again if there is none, since a miss on address 0 is slow.

#define COLUMNS \
	MOVQ Arcs_Tail(AX), SI; \
	MOVQ Arcs_Head(AX), DI; \
	MOVQ Arcs_Cost(AX), R8; \
	MOVQ Arcs_Gain(AX), R9; \
	MOVQ Arcs_Sign(AX), R10; \
	MOVQ R9, R14; \
	TESTQ R9, R9; \
	CMOVQEQ R8, R14; \
	XORQ AX, AX

// PREFETCH asks for the arcs that are ahead of these by R15. It cannot fault.
#define PREFETCH \
	LEAQ       (CX)(R15*1), BX; \
	PREFETCHT0 (SI)(BX*4); \
	PREFETCHT0 (DI)(BX*4); \
	PREFETCHT0 (R8)(BX*8); \
	PREFETCHT0 (R14)(BX*8); \
	PREFETCHT0 (R10)(BX*1)

// PAIR loads the duals of two consecutive ends. Plain loads are no slower than the gather
// instructions on Zen 5, and do not depend on how a processor's microcode treats those.
#define PAIR(ends, offset, x) \
	MOVQ    offset(ends)(CX*4), BX; \
	MOVL    BX, DX; \
	SHRQ    $32, BX; \
	VMOVSD  (R11)(DX*8), x; \
	VMOVHPD (R11)(BX*8), x, x

#define QUAD(ends, offset, x, y) \
	PAIR(ends, offset, x); \
	PAIR(ends, (offset+8), X7); \
	VINSERTF128 $1, X7, y, y

// KEEP stores a lane's arc and slope, and counts them if the low bit of BX is set.
#define KEEP(lane, store, x) \
	store x, (R13)(AX*8); \
	LEAL  lane(CX), DX; \
	MOVL  DX, (R12)(AX*4); \
	SHRL  $1, BX; \
	ADCQ  $0, AX

// func eligibleAVX2(a *Arcs, from, to, ahead int, dual *float64, weight, limit float64, arcs *int32, slopes *float64) int
TEXT ·eligibleAVX2(SB), NOSPLIT, $0-80
	MOVQ a+0(FP), AX
	COLUMNS
	MOVQ from+8(FP), CX
	MOVQ ahead+24(FP), R15
	MOVQ dual+32(FP), R11
	MOVQ arcs+56(FP), R12
	MOVQ slopes+64(FP), R13
	VBROADCASTSD weight+40(FP), Y8
	VBROADCASTSD limit+48(FP), Y9

loop:
	PREFETCH
	QUAD(SI, 0, X0, Y0)
	QUAD(DI, 0, X1, Y1)
	TESTQ  R9, R9
	JZ     gained
	VMULPD (R9)(CX*8), Y1, Y1

gained:
	VSUBPD    Y0, Y1, Y1
	VMULPD    (R8)(CX*8), Y8, Y2
	VADDPD    Y2, Y1, Y1
	VPMOVSXBD (R10)(CX*1), X3
	VCVTDQ2PD X3, Y3
	VMULPD    Y3, Y1, Y1
	VCMPPD    $0x11, Y9, Y1, Y4
	VMOVMSKPD Y4, BX
	TESTL     BX, BX
	JZ        next
	VEXTRACTF128 $1, Y1, X2
	KEEP(0, VMOVSD, X1)
	KEEP(1, VMOVHPD, X1)
	KEEP(2, VMOVSD, X2)
	KEEP(3, VMOVHPD, X2)

next:
	ADDQ $4, CX
	CMPQ CX, to+16(FP)
	JLT  loop
	VZEROUPPER
	MOVQ AX, ret+72(FP)
	RET

DATA laneNumbers<>+0(SB)/8, $0x0706050403020100
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $8

// func eligibleAVX512(a *Arcs, from, to, ahead int, dual *float64, weight, limit float64, arcs *int32, slopes *float64) int
TEXT ·eligibleAVX512(SB), NOSPLIT, $0-80
	MOVQ a+0(FP), AX
	COLUMNS
	MOVQ from+8(FP), CX
	MOVQ ahead+24(FP), R15
	MOVQ dual+32(FP), R11
	MOVQ arcs+56(FP), R12
	MOVQ slopes+64(FP), R13
	VBROADCASTSD weight+40(FP), Z8
	VBROADCASTSD limit+48(FP), Z9
	VPMOVZXBD    laneNumbers<>(SB), Y10
	VPBROADCASTD CX, Y11
	VPADDD       Y11, Y10, Y10 // the eight arcs' indices
	MOVL         $8, BX
	VPBROADCASTD BX, Y11

loop:
	PREFETCH
	QUAD(SI, 0, X0, Y0)
	QUAD(SI, 16, X2, Y2)
	VINSERTF64X4 $1, Y2, Z0, Z0
	QUAD(DI, 0, X1, Y1)
	QUAD(DI, 16, X3, Y3)
	VINSERTF64X4 $1, Y3, Z1, Z1
	TESTQ  R9, R9
	JZ     gained
	VMULPD (R9)(CX*8), Z1, Z1

gained:
	VSUBPD    Z0, Z1, Z1
	VMULPD    (R8)(CX*8), Z8, Z2
	VADDPD    Z2, Z1, Z1
	VPMOVSXBD (R10)(CX*1), Y3
	VCVTDQ2PD Y3, Z3
	VMULPD    Z3, Z1, Z1
	VCMPPD    $0x11, Z9, Z1, K1

	// Compressing into a register and storing it whole needs no branch.
	VCOMPRESSPD.Z Z1, K1, Z2
	VPCOMPRESSD.Z Y10, K1, Y3
	VMOVUPD       Z2, (R13)(AX*8)
	VMOVDQU       Y3, (R12)(AX*4)
	KMOVB         K1, BX
	POPCNTL       BX, BX
	ADDQ          BX, AX

	VPADDD Y11, Y10, Y10
	ADDQ   $8, CX
	CMPQ   CX, to+16(FP)
	JLT    loop
	VZEROUPPER
	MOVQ AX, ret+72(FP)
	RET
