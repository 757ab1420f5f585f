//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The whole tile is in Z0 to Z23, two registers to a row. The sinks' coordinates are in Z24 and Z25.
#define EACH_ROW(DO) \
	DO(0, Z0, Z1); DO(1, Z2, Z3); DO(2, Z4, Z5); DO(3, Z6, Z7); DO(4, Z8, Z9); DO(5, Z10, Z11); \
	DO(6, Z12, Z13); DO(7, Z14, Z15); DO(8, Z16, Z17); DO(9, Z18, Z19); DO(10, Z20, Z21); DO(11, Z22, Z23)

#define CLEAR(row, left, right) VPXORD left, left, left; VPXORD right, right, right
#define STORE(row, left, right) VMOVUPS left, (row*128)(DX); VMOVUPS right, (row*128+64)(DX)

#define PRODUCT(row, left, right) \
	VBROADCASTSS (row*4)(SI), Z26; \
	VFMADD231PS  Z24, Z26, left;   \
	VFMADD231PS  Z25, Z26, right

#define MINIMUM(row, left, right) \
	VBROADCASTSS (row*4)(SI), Z26; \
	VMINPS       Z24, Z26, Z27;    \
	VMINPS       Z25, Z26, Z28;    \
	VADDPS       Z27, left, left;  \
	VADDPS       Z28, right, right

// The sinks stream in from the second-level cache, and are fetched eight dimensions ahead.
#define SUM(TERM) \
	EACH_ROW(CLEAR);        \
dimension:                  \
	VMOVUPS    (DI), Z24;   \
	VMOVUPS    64(DI), Z25; \
	PREFETCHT0 1024(DI);    \
	PREFETCHT0 1088(DI);    \
	EACH_ROW(TERM);         \
	ADDQ       $48, SI;     \
	ADDQ       $128, DI;    \
	DECQ       CX;          \
	JNZ        dimension;   \
	EACH_ROW(STORE);        \
	VZEROUPPER

// func productsAVX512(sources *Across, sinks *Along, dimensions int, sums *Sums)
TEXT ·productsAVX512(SB), NOSPLIT, $0-32
	MOVQ sources+0(FP), SI
	MOVQ sinks+8(FP), DI
	MOVQ dimensions+16(FP), CX
	MOVQ sums+24(FP), DX
	SUM(PRODUCT)
	RET

// func minimaAVX512(sources *Across, sinks *Along, dimensions int, sums *Sums)
TEXT ·minimaAVX512(SB), NOSPLIT, $0-32
	MOVQ sources+0(FP), SI
	MOVQ sinks+8(FP), DI
	MOVQ dimensions+16(FP), CX
	MOVQ sums+24(FP), DX
	SUM(MINIMUM)
	RET

// SPAN leaves half a row's spans in span, and marks in mask those within reach. Z10 is 0 and Z11 is 2.
#define SPAN(offset, norm, reach, span, mask) \
	VADDPS       Z12, norm, span;       \
	VFNMADD231PS offset(DX), Z11, span; \
	VMAXPS       Z10, span, span;       \
	VCMPPS       $2, reach, span, mask

// SLOPE keeps in mask the routes whose slopes are below a bar.
#define SLOPE(dual, rate, bar, distance, mask) \
	VADDPS      Z13, dual, Z17;      \
	VFMADD231PS distance, rate, Z17; \
	VMAXPS      Z14, bar, Z18;       \
	VCMPPS      $1, Z18, Z17, mask, mask

// func siftAVX512(sums *Sums, sources *Sources, sinks *Sinks, bars *Along, root bool, marks *Marks) bool
TEXT ·siftAVX512(SB), NOSPLIT, $0-49
	MOVQ         sums+0(FP), DX
	MOVQ         sources+8(FP), SI
	MOVQ         sinks+16(FP), DI
	MOVQ         bars+24(FP), AX
	MOVBLZX      root+32(FP), R8
	MOVQ         marks+40(FP), R9
	VMOVUPS      Sinks_Norm(DI), Z0
	VMOVUPS      (Sinks_Norm+64)(DI), Z1
	VMOVUPS      Sinks_Dual(DI), Z2
	VMOVUPS      (Sinks_Dual+64)(DI), Z3
	VMOVUPS      Sinks_Rate(DI), Z4
	VMOVUPS      (Sinks_Rate+64)(DI), Z5
	VMOVUPS      Sinks_Reach(DI), Z6
	VMOVUPS      (Sinks_Reach+64)(DI), Z7
	VMOVUPS      (AX), Z8
	VMOVUPS      64(AX), Z9
	VPXORD       Z10, Z10, Z10
	MOVL         $0x40000000, AX
	VPBROADCASTD AX, Z11
	XORL         CX, CX
	XORL         R10, R10

row:
	VBROADCASTSS Sources_Norm(SI)(CX*4), Z12
	VBROADCASTSS Sources_Dual(SI)(CX*4), Z13
	VBROADCASTSS Sources_Bar(SI)(CX*4), Z14
	SPAN(0, Z0, Z6, Z15, K1)
	SPAN(64, Z1, Z7, Z16, K2)
	TESTL        R8, R8
	JZ           slopes
	VSQRTPS      Z15, Z15
	VSQRTPS      Z16, Z16

slopes:
	SLOPE(Z2, Z4, Z8, Z15, K1)
	SLOPE(Z3, Z5, Z9, Z16, K2)
	KMOVW K1, AX
	KMOVW K2, BX
	SHLL  $16, BX
	ORL   BX, AX
	MOVL  AX, (R9)(CX*4)
	ORL   AX, R10
	ADDQ  $128, DX
	INCL  CX
	CMPL  CX, $const_Rows
	JNE   row
	VZEROUPPER
	TESTL R10, R10
	SETNE ret+48(FP)
	RET
