//go:build !purego

#include "textflag.h"

// func prefetch(p unsafe.Pointer, offset uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ       p+0(FP), AX
	MOVQ       offset+8(FP), CX
	PREFETCHT0 (AX)
	PREFETCHT0 (AX)(CX*1)
	RET
