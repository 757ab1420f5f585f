//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A quarter of the tile, 6 rows by 16 columns, is in Y0 to Y11. The sinks' coordinates are in Y12 and Y13.
#define EACH_ROW(DO) DO(0, Y0, Y1); DO(1, Y2, Y3); DO(2, Y4, Y5); DO(3, Y6, Y7); DO(4, Y8, Y9); DO(5, Y10, Y11)

#define CLEAR(row, left, right) VXORPS left, left, left; VXORPS right, right, right
#define STORE(row, left, right) VMOVUPS left, (row*128)(AX); VMOVUPS right, (row*128+32)(AX)

#define PRODUCT(row, left, right) \
	VBROADCASTSS (row*4)(R8), Y14; \
	VFMADD231PS  Y12, Y14, left;   \
	VFMADD231PS  Y13, Y14, right

#define MINIMUM(row, left, right) \
	VBROADCASTSS (row*4)(R8), Y14; \
	VMINPS       Y12, Y14, Y15;    \
	VMINPS       Y13, Y14, Y14;    \
	VADDPS       Y15, left, left;  \
	VADDPS       Y14, right, right

// QUARTER sums the quarter that starts at a row and a column.
#define QUARTER(TERM, row, column, dimension) \
	LEAQ    (row*4)(SI), R8;            \
	LEAQ    (column*4)(DI), R9;         \
	LEAQ    (row*128+column*4)(DX), AX; \
	MOVQ    CX, BX;                     \
	EACH_ROW(CLEAR);                    \
dimension:                              \
	VMOVUPS (R9), Y12;                  \
	VMOVUPS 32(R9), Y13;                \
	EACH_ROW(TERM);                     \
	ADDQ    $48, R8;                    \
	ADDQ    $128, R9;                   \
	DECQ    BX;                         \
	JNZ     dimension;                  \
	EACH_ROW(STORE)

#define SUM(TERM) \
	QUARTER(TERM, 0, 0, first);   \
	QUARTER(TERM, 6, 0, second);  \
	QUARTER(TERM, 0, 16, third);  \
	QUARTER(TERM, 6, 16, fourth); \
	VZEROUPPER

// func productsAVX2(sources *Across, sinks *Along, dimensions int, sums *Sums)
TEXT ·productsAVX2(SB), NOSPLIT, $0-32
	MOVQ sources+0(FP), SI
	MOVQ sinks+8(FP), DI
	MOVQ dimensions+16(FP), CX
	MOVQ sums+24(FP), DX
	SUM(PRODUCT)
	RET

// func minimaAVX2(sources *Across, sinks *Along, dimensions int, sums *Sums)
TEXT ·minimaAVX2(SB), NOSPLIT, $0-32
	MOVQ sources+0(FP), SI
	MOVQ sinks+8(FP), DI
	MOVQ dimensions+16(FP), CX
	MOVQ sums+24(FP), DX
	SUM(MINIMUM)
	RET

// EIGHT marks eight routes of a row, in one byte of its mask. Y10 is 0 and Y11 is 2.
#define EIGHT(at, slope) \
	VADDPS       (Sinks_Norm+at*32)(DI), Y12, Y0;     \
	VFNMADD231PS (at*32)(DX), Y11, Y0;                \
	VMAXPS       Y10, Y0, Y0;                         \
	VCMPPS       $2, (Sinks_Reach+at*32)(DI), Y0, Y1; \
	TESTL        R8, R8;                              \
	JZ           slope;                               \
	VSQRTPS      Y0, Y0;                              \
slope:                                                \
	VADDPS       (Sinks_Dual+at*32)(DI), Y13, Y2;     \
	VFMADD231PS  (Sinks_Rate+at*32)(DI), Y0, Y2;      \
	VMAXPS       (at*32)(BX), Y14, Y3;                \
	VCMPPS       $1, Y3, Y2, Y2;                      \
	VANDPS       Y1, Y2, Y2;                          \
	VMOVMSKPS    Y2, AX;                              \
	MOVB         AX, at(R9)(CX*4);                    \
	ORL          AX, R10

// func siftAVX2(sums *Sums, sources *Sources, sinks *Sinks, bars *Along, root bool, marks *Marks) bool
TEXT ·siftAVX2(SB), NOSPLIT, $0-49
	MOVQ         sums+0(FP), DX
	MOVQ         sources+8(FP), SI
	MOVQ         sinks+16(FP), DI
	MOVQ         bars+24(FP), BX
	MOVBLZX      root+32(FP), R8
	MOVQ         marks+40(FP), R9
	VXORPS       Y10, Y10, Y10
	MOVL         $0x40000000, AX
	VMOVD        AX, X11
	VBROADCASTSS X11, Y11
	XORL         CX, CX
	XORL         R10, R10

row:
	VBROADCASTSS Sources_Norm(SI)(CX*4), Y12
	VBROADCASTSS Sources_Dual(SI)(CX*4), Y13
	VBROADCASTSS Sources_Bar(SI)(CX*4), Y14
	EIGHT(0, first)
	EIGHT(1, second)
	EIGHT(2, third)
	EIGHT(3, fourth)
	ADDQ         $128, DX
	INCL         CX
	CMPL         CX, $const_Rows
	JNE          row
	VZEROUPPER
	TESTL        R10, R10
	SETNE        ret+48(FP)
	RET
