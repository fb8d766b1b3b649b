// Single PTX instructions, with results worked out from their definitions in the PTX manual.
#pragma once

#include <cstdint>

struct Outcome {
  int line;
  std::uint64_t found;
  std::uint64_t expected;
};

inline constexpr int kMostCases = 200;

// Floating-point results are compared by their bits. p, q, h and r are scratch registers.
#define CASE(Type, constraint, to_bits, text, expected)                                                    \
  {                                                                                                        \
    Type found;                                                                                            \
    asm volatile("{ .reg .pred p, q; .reg .b16 h, g; .reg .b32 r; " text "; }" : constraint(found));       \
    outcomes[count++] = {__LINE__, std::uint64_t(to_bits(found)), std::uint64_t(to_bits(Type(expected)))}; \
  }
#define I32(text, expected) CASE(unsigned, "=r", , text, expected)
#define I64(text, expected) CASE(std::uint64_t, "=l", , text, expected)
#define F32(text, expected) CASE(float, "=f", __float_as_uint, text, expected)
#define F64(text, expected) CASE(double, "=d", __double_as_longlong, text, expected)
#define IS(text, expected) I32(text "; selp.u32 %0, 1, 0, p", expected)
#define NAN64 "0d7FF8000000000000"
#define TINY64 "0d3C30000000000000"  // 2^-60

__device__ inline void integer_cases(Outcome* outcomes, int& count){
    I32("add.s32 %0, 0x7fffffff, 1", 0x80000000) I32("mul.hi.s32 %0, -2, 3", -1) I32("mul.hi.u32 %0, -2, 3", 2)
        I64("mul.hi.u64 %0, -1, -1", -2) I64("mul.hi.s64 %0, -1, -1", 0)
            I64("mul.wide.s32 %0, -65536, 65536", -(1LL << 32)) I64("mad.wide.u32 %0, -1, 2, 3", 0x200000001)
                I32("mul.wide.s16 %0, -300, 300", -90000) I32("mul24.lo.s32 %0, 0xffffff, 5", -5)
                    I32("mul24.hi.u32 %0, 0xffffff, 0x100", 0xffff) I32("div.s32 %0, -7, 2", -3)
                        I32("rem.s32 %0, -7, 2", -1) I32("div.s32 %0, 0x80000000, -1",
                                                         0x80000000) I64("div.u64 %0, -1, 10", 1844674407370955161)
                            I64("rem.u64 %0, -1, 10", 5) I32("min.s32 %0, -1, 1", -1) I32("min.u32 %0, -1, 1", 1)
                                I32("max.s16 h, -1, 1; cvt.s32.s16 %0, h", 1) I32("abs.s32 %0, -9", 9)
                                    I32("add.cc.u32 r, -1, 1; addc.u32 %0, 5, 0", 6)
                                        I32("add.cc.u32 r, -1, 1; addc.cc.u32 r, -1, 0; addc.u32 %0, 5, 0", 6)
                                            I32("add.cc.u32 r, 1, 1; addc.u32 %0, 5, 0", 5)
                                                I32("sub.cc.u32 r, 0, 1; subc.cc.u32 r, 4, 4; subc.u32 %0, 5, 0", 4)
                                                    I32("mad.lo.cc.u32 r, -1, -1, -1; madc.hi.u32 %0, -1, -1, 0", -1)}

__device__ inline void bit_cases(Outcome* outcomes, int& count){
    I32("shl.b32 %0, 1, 32", 0) I64("shl.b64 %0, 1, 64", 0) I32("shr.s32 %0, -8, 40", -1) I32("shr.u32 %0, -8, 28", 15)
        I32("shf.l.wrap.b32 %0, 0x80000000, 1, 33", 3) I32("shf.r.clamp.b32 %0, 1, 2, 40", 2)
            I32("bfe.u32 %0, 0xabcd, 4, 8", 0xbc) I32("bfe.s32 %0, 0xabcd, 4, 8", 0xffffffbc)
                I32("bfe.s32 %0, 0x80000000, 28, 8", -8) I32("bfi.b32 %0, 0x12, 0xffff, 4, 8", 0xf12f)
                    I32("bmsk.clamp.b32 %0, 28, 40", 0xf0000000) I32("bmsk.wrap.b32 %0, 33, 2", 6)
                        I32("szext.clamp.s32 %0, 0x1a, 4", -6) I32("bfind.u32 %0, 0x50", 6) I32("bfind.s32 %0, -1", -1)
                            I32("bfind.shiftamt.u64 %0, 0x50", 57) I32("clz.b32 %0, 0", 32) I32("clz.b64 %0, 5", 61)
                                I32("popc.b32 %0, -1", 32) I32("brev.b32 %0, 6",
                                                               0x60000000) I32("fns.b32 %0, 0xaaaaaaaa, 2, 2", 5)
                                    I32("fns.b32 %0, 0xaaaaaaaa, 2, -1", 1) I32("fns.b32 %0, 0xaaaaaaaa, 2, 0", -1)
                                        I32("prmt.b32 %0, 0x33221180, 0x77665544, 0x8741", 0xff774411)
                                            I32("lop3.b32 %0, 0xf0, 0xcc, 0xaa, 0x6a", 0x6a)
                                                I64("mov.b16 h, 1; mov.b16 g, -1; mov.b64 %0, {h, g, g, h}",
                                                    0x0001ffffffff0001)
                                                    I32("mov.b32 r, 0x12345678; mov.b32 {h, g}, r; mov.b32 %0, {g, h}",
                                                        0x56781234)}

__device__ inline void float_cases(Outcome* outcomes, int& count){
    F64("add.rn.f64 %0, 1.0, " TINY64, 1) F64("add.rp.f64 %0, 1.0, " TINY64,
                                              1 + 0x1p-52) F64("sub.rz.f64 %0, 1.0, " TINY64, 1 - 0x1p-53)
        F64("sub.rm.f64 %0, -1.0, " TINY64,
            -1 - 0x1p-52) F64("fma.rn.f64 %0, 0d3FF0000000000001, 0d3FEFFFFFFFFFFFFE, -1.0",
                              -0x1p-104) F64("div.rp.f64 %0, 1.0, 3.0", 0x1.5555555555556p-2) F64("sqrt.rz.f64 %0, 2.0",
                                                                                                  0x1.6a09e667f3bccp0)
            F64("rcp.approx.ftz.f64 %0, 3.0", 0x1.55555p-2) F32("mul.f32 %0, 0f00800000, 0.5",
                                                                0x1p-127) F32("mul.ftz.f32 %0, 0f00800000, 0.5",
                                                                              0) F32("add.sat.f32 %0, 0.75, 0.5", 1)
                F64("min.f64 %0, " NAN64 ", 2.0", 2) F64("max.f64 %0, 2.0, " NAN64, 2) F64(
                    "min.f64 %0, 0.0, 0d8000000000000000",
                    -0.0) F64("copysign.f64 %0, -1.0, 2.0",
                              -2) IS("testp.subnormal.f64 p, 0d0000000000000001", 1) IS("testp.finite.f64 p, " NAN64, 0)
                    IS("setp.ne.f64 p, 1.0, " NAN64,
                       0) IS("setp.neu.f64 p, 1.0, " NAN64,
                             1) IS("setp.geu.f64 p, 1.0, 2.0", 0)
                        IS("setp.num.f32 p, 1.0, 2.0", 1) IS("setp.hi.u32 p, -1, 1", 1) IS("setp.gt.s32 p, -1, 1", 0)
                            IS("setp.eq.s32 q|p, 1, 2", 1) IS("setp.eq.s32 q, 1, 1; setp.eq.and.s32 p, 1, 1, !q", 0)
                                I32("set.lt.u32.f64 %0, 1.0, 2.0", -1) F32("set.lt.f32.s32 %0, 1, 2", 1)
                                    I32("mov.b32 %0, 1; setp.eq.s32 p, 1, 2; @p mov.b32 %0, 2; @!p add.s32 %0, %0, 4",
                                        5)}

__device__ inline void conversion_cases(Outcome* outcomes, int& count) {
  I32("cvt.rni.s32.f64 %0, 2.5", 2)
  I32("cvt.rmi.s32.f64 %0, -2.5", -3)
  I32("cvt.rpi.s32.f32 %0, 2.25", 3)
  I32("cvt.rzi.s32.f64 %0, 10000000000.0", 0x7fffffff)
  I32("cvt.rzi.u32.f64 %0, -1.0", 0)
  I32("cvt.rzi.s32.f32 %0, 0f7FC00000", 0)
  I32("cvt.rzi.s32.f64 %0, " NAN64, 0x80000000)
  I64("cvt.rzi.u64.f64 %0, 0d43E0000000000000", 1ULL << 63)
  F64("cvt.rz.f64.u64 %0, -1", 0x1p64 - 2048)
  F64("cvt.rn.f64.u64 %0, -1", 0x1p64)
  F64("cvt.rp.f64.s64 %0, 0x20000000000001", 0x1p53 + 2)
  F32("cvt.rp.f32.f64 %0, 0d3FF0000000000001", 1 + 0x1p-23)
  F32("cvt.rm.f32.s32 %0, 16777219", 16777218)
  F64("cvt.rmi.f64.f64 %0, -0.5", -1)
  I32("mov.b32 r, 0x180; cvt.s32.s8 %0, r", -128)
  I32("mov.b32 r, 0x180; cvt.u32.u8 %0, r", 128)
  I64("mov.b32 r, -1; cvt.u64.u32 %0, r", 0xffffffff)
  I32("mov.b32 r, -300; cvt.sat.s8.s32 %0, r", -128)
  I32("mov.b32 r, 300; cvt.sat.u8.u32 %0, r", 255)
}
