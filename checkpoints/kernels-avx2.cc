// AVX2 kernels for training on a CPU: convolutions (Winograd F(4x4, 3x3) where it applies,
// else patches times weights), batch norm fused with its shortcut and ReLU, attention and RMS norm.
#include <immintrin.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "tensorflow/core/framework/op.h"
#include "tensorflow/core/framework/op_kernel.h"
#include "tensorflow/core/framework/common_shape_fns.h"

using namespace tensorflow;
using V = __m256;
using I = int64_t;
#define INLINE static inline __attribute__((always_inline))
INLINE V load(const float* p) { return _mm256_loadu_ps(p); }
INLINE void store(float* p, V v) { _mm256_storeu_ps(p, v); }
static I up16(I n) { return (n + 15) / 16 * 16; }

// Aligned room that a thread keeps between calls.
static float* room(int slot, I size) {
  thread_local std::vector<float> rooms[14];
  if (I(rooms[slot].size()) < size + 16) rooms[slot].resize(size + 16);
  return (float*)((uintptr_t(rooms[slot].data()) + 63) & ~uintptr_t(63));
}
static float* zeros(int slot, I size) { return (float*)memset(room(slot, size), 0, size * 4); }

static int threads(OpKernelContext* c) { return c->device()->tensorflow_cpu_worker_threads()->num_threads; }
template <class F> static void in_parts(OpKernelContext* c, I total, F work) {
  int n = threads(c);
  if (n == 1) return work(0, 0, total);
  c->device()->tensorflow_cpu_worker_threads()->workers->TransformRangeConcurrently(1, n, [&](I a, I b) {
    for (I p = a; p < b; p++) work(p, total * p / n, total * (p + 1) / n);
  });
}

template <int R, bool ADD>
INLINE void micro(I depth, const float* a, I rs, I cs, const float* b, I ldb, float* c, I ldc) {
  V s[R][2];
  for (int i = 0; i < R; i++) s[i][0] = s[i][1] = _mm256_setzero_ps();
  if (ADD) for (int i = 0; i < R; i++) __builtin_prefetch(c + i * ldc);
#pragma GCC unroll 4
  for (I k = 0; k < depth; k++, a += cs, b += ldb) {
    V b0 = load(b), b1 = load(b + 8);
#pragma GCC unroll 6
    for (int i = 0; i < R; i++) {
      V x = _mm256_broadcast_ss(a + i * rs);
      s[i][0] = _mm256_fmadd_ps(x, b0, s[i][0]), s[i][1] = _mm256_fmadd_ps(x, b1, s[i][1]);
    }
  }
#pragma GCC unroll 6
  for (int i = 0; i < R; i++) {
    float* o = c + i * ldc;
    store(o, ADD ? s[i][0] + load(o) : s[i][0]), store(o + 8, ADD ? s[i][1] + load(o + 8) : s[i][1]);
  }
}

// C = A B. B's columns come in panels of 16, `panel` apart, whose rows are `ldb` apart.
template <bool ADD>
INLINE void gemm(I m, I n, I depth, const float* a, I rs, I cs, const float* b, I ldb, I panel, float* c, I ldc) {
  for (I j = 0; j < n; j += 16, b += panel) {
    I i = 0;
    for (; i + 6 <= m; i += 6) micro<6, ADD>(depth, a + i * rs, rs, cs, b, ldb, c + i * ldc + j, ldc);
    for (; i + 4 <= m; i += 4) micro<4, ADD>(depth, a + i * rs, rs, cs, b, ldb, c + i * ldc + j, ldc);
    for (; i + 2 <= m; i += 2) micro<2, ADD>(depth, a + i * rs, rs, cs, b, ldb, c + i * ldc + j, ldc);
    if (i < m) micro<1, ADD>(depth, a + i * rs, rs, cs, b, ldb, c + i * ldc + j, ldc);
  }
}

// Large products run in 16-bit integers, two to a word along the depth. Each vector is scaled to
// this length, so that no sum can overflow, and is then about as exact as in half precision.
constexpr float LENGTH = 32700, TINY = 1e-30f;
using W = __m256i;
INLINE W whole(const float* p, V scale) { return _mm256_cvtps_epi32(load(p) * scale); }
INLINE float total(V v) {
  __m128 s = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
  s += _mm_movehl_ps(s, s);
  return s[0] + s[1];
}
static void squeeze_rows(I m, I depth, const float* a, I lda, float* out, float* units) {
  for (I i = 0; i < m; i++) {
    V s = _mm256_setzero_ps(), t = s;
    for (const float *p = a + i * lda, *end = p + depth; p < end; p += 16) s += load(p) * load(p), t += load(p + 8) * load(p + 8);
    units[i] = total(s + t);
  }
  for (I i = 0; i < m; i += 8) store(units + i, _mm256_sqrt_ps(load(units + i) + TINY) * (1 / LENGTH));
  for (I i = 0; i < m; i++, a += lda) {
    V scale = _mm256_set1_ps(1 / units[i]);
    for (I k = 0; k < depth; k += 16, out += 8)
      store(out, (V)_mm256_permute4x64_epi64(_mm256_packs_epi32(whole(a + k, scale), whole(a + k + 8, scale)), 0xD8));
  }
}
static void squeeze_columns(I depth, I n, const float* b, I ldb, float* out, I ldo, I panel, float* units) {
  for (I j = 0; j < n; j += 16, b += 16, out += panel) {
    V s[4] = {}, scale[2];
    for (I k = 0; k < depth; k++)
      for (int h = 0; h < 2; h++) { V x = load(b + k * ldb + 8 * h), t = s[h] + x * x; s[h] = s[h + 2], s[h + 2] = t; }
    for (int h = 0; h < 2; h++) {
      V unit = _mm256_sqrt_ps(s[h] + s[h + 2] + TINY) * (1 / LENGTH);
      store(units + j + 8 * h, unit), scale[h] = 1.f / unit;
    }
    for (I k = 0; k < depth; k += 2) {
      __builtin_prefetch(b + k * ldb + 16), __builtin_prefetch(b + k * ldb + ldb + 16);
      for (int h = 0; h < 2; h++) {
        const float* p = b + k * ldb + 8 * h;
        W odd = k + 1 < depth ? _mm256_slli_epi32(whole(p + ldb, scale[h]), 16) : _mm256_setzero_si256();
        store(out + k / 2 * ldo + 8 * h, (V)_mm256_blend_epi16(whole(p, scale[h]), odd, 0xAA));
      }
    }
  }
}
INLINE W plus_products(W sum, W x, W y) {
#ifdef __AVX512VNNI__
  asm("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(x), "v"(y));
#else
  W t;
  asm("vpmaddwd %3, %2, %1; vpaddd %1, %0, %0" : "+x"(sum), "=&x"(t) : "x"(x), "x"(y));
#endif
  return sum;
}
// The sums have names, since the compiler would keep an array of them in memory.
#define ROWS(f) f(0) f(1) f(2) f(3) f(4) f(5)
#define START(i) W left##i = {}, right##i = {}; if (i < R) __builtin_prefetch(c + i * ldc);
#define STEP(i) if (i < R) { W x = (W)_mm256_broadcast_ss(a + i * rs); left##i = plus_products(left##i, x, b0), right##i = plus_products(right##i, x, b1); }
#define FINISH(i) if (i < R) finish<ADD>(left##i, au[i], bu, c + i * ldc), finish<ADD>(right##i, au[i], bu + 8, c + i * ldc + 8);
template <bool ADD> INLINE void finish(W sum, float unit, const float* units, float* c) {
  V v = _mm256_cvtepi32_ps(sum) * unit * load(units);
  store(c, ADD ? v + load(c) : v);
}
template <int R, bool ADD>
static __attribute__((noinline)) void micro16(I pairs, const float* a, I rs, I cs, const float* au, const float* b, const float* bu, float* c, I ldc) {
  ROWS(START)
#pragma GCC unroll 1
  for (const float* end = b + 16 * pairs; b < end; a += cs, b += 16) {
    W b0 = (W)load(b), b1 = (W)load(b + 8);
    ROWS(STEP)
  }
  ROWS(FINISH)
}
// Each of B's panels has its units, and then its pairs.
template <bool ADD>
INLINE void gemm16(I m, I n, I pairs, const float* a, I rs, I cs, const float* au, const float* b, float* c, I ldc) {
  for (I j = 0; j < n; j += 16, b += 16 * (pairs + 1)) {
    I i = 0;
    for (; i + 6 <= m; i += 6) micro16<6, ADD>(pairs, a + i * rs, rs, cs, au + i, b + 16, b, c + i * ldc + j, ldc);
    for (; i + 2 <= m; i += 2) micro16<2, ADD>(pairs, a + i * rs, rs, cs, au + i, b + 16, b, c + i * ldc + j, ldc);
    if (i < m) micro16<1, ADD>(pairs, a + i * rs, rs, cs, au + i, b + 16, b, c + i * ldc + j, ldc);
  }
}
static bool is_large(I n, I depth) { return n >= 32 && depth >= 32 && n % 16 == 0 && depth % 16 == 0; }
// In place, from what `pack` gives to what `times` takes.
static void ready(float* packed, I depth, I n) {
  if (!is_large(n, depth)) return;
  float* panel = room(8, 8 * depth + 16);
  for (I j = 0; j < n / 16; j++) {
    squeeze_columns(depth, 16, packed + j * 16 * depth, 16, panel + 16, 16, 0, panel);
    memcpy(packed + j * (8 * depth + 16), panel, (8 * depth + 16) * 4);
  }
}
static __attribute__((noinline)) void times(I m, I n, I depth, const float* a, I lda, const float* packed, float* c, I ldc) {
  if (!is_large(n, depth)) return gemm<false>(m, n, depth, a, lda, 1, packed, 16, 16 * depth, c, ldc);
  float *rows = room(8, m * depth / 2), *units = zeros(9, m + 8);
  squeeze_rows(m, depth, a, lda, rows, units);
  gemm16<false>(m, n, depth / 2, rows, depth / 2, 1, units, packed, c, ldc);
}
static __attribute__((noinline)) void add_outer(I m, I n, I depth, const float* a, I lda, const float* b, I ldb, float* c) {
  if (!is_large(n, m)) return gemm<true>(m, n, depth, a, 1, lda, b, ldb, 16, c, n);
  const I pairs = (depth + 1) / 2, panel = 16 * (pairs + 1);
  float *left = room(8, pairs * (m + 16)), *units = room(9, m), *right = room(10, n / 16 * panel);
  squeeze_columns(depth, m, a, lda, left, m + 16, 16, units);
  for (I j = 0; j < n / 16; j++) squeeze_columns(depth, 16, b + 16 * j, ldb, right + j * panel + 16, 16, 0, right + j * panel);
  gemm16<true>(m, n, pairs, left, 1, m + 16, units, right, c, n);
}
static void pack(const float* b, I depth, I n, I rs, I cs, float* out) {
  for (I j = 0; j < n; j += 16)
    for (I k = 0; k < depth; k++, out += 16)
      if (cs == 1 && j + 16 <= n) memcpy(out, b + k * rs + j, 64);
      else for (I i = 0; i < 16; i++) out[i] = j + i < n ? b[k * rs + (j + i) * cs] : 0;
}

// Winograd's three transforms along one axis, and their transposes.
struct In { enum { from = 6, to = 6 }; INLINE void go(const V* d, V* o) {
  V a = d[4] - 4.f * d[2], b = d[3] - 4.f * d[1], c = d[4] - d[2], e = d[3] - d[1];
  o[0] = 4.f * d[0] - 5.f * d[2] + d[4], o[1] = a + b, o[2] = a - b;
  o[3] = c + 2.f * e, o[4] = c - 2.f * e, o[5] = 4.f * d[1] - 5.f * d[3] + d[5]; } };
struct InT { enum { from = 6, to = 6 }; INLINE void go(const V* d, V* o) {
  V s = d[1] + d[2], t = d[1] - d[2], u = d[3] + d[4], v = d[3] - d[4];
  o[0] = 4.f * d[0], o[1] = 4.f * (d[5] - t) - 2.f * v, o[2] = -5.f * d[0] - 4.f * s - u;
  o[3] = t + 2.f * v - 5.f * d[5], o[4] = d[0] + s + u, o[5] = d[5]; } };
struct Out { enum { from = 6, to = 4 }; INLINE void go(const V* d, V* o) {
  V s = d[1] + d[2], t = d[1] - d[2], u = d[3] + d[4], v = d[3] - d[4];
  o[0] = d[0] + s + u, o[1] = t + 2.f * v, o[2] = s + 4.f * u, o[3] = t + 8.f * v + d[5]; } };
struct OutT { enum { from = 4, to = 6 }; INLINE void go(const V* d, V* o) {
  V s = d[0] + d[2], t = d[1] + d[3], u = d[0] + 4.f * d[2], v = 2.f * d[1] + 8.f * d[3];
  o[0] = d[0], o[1] = s + t, o[2] = s - t, o[3] = u + v, o[4] = u - v, o[5] = d[3]; } };
struct Ker { enum { from = 3, to = 6 }; INLINE void go(const V* d, V* o) {
  V s = (d[0] + d[2]) * (-1.f / 6), t = d[1] * (-1.f / 6), u = d[0] * (1.f / 24) + d[2] * (1.f / 6), v = d[1] * (1.f / 12);
  o[0] = d[0] * .25f, o[1] = s + t, o[2] = s - t, o[3] = u + v, o[4] = u - v, o[5] = d[2]; } };
struct KerT { enum { from = 6, to = 3 }; INLINE void go(const V* d, V* o) {
  V s = (d[1] + d[2]) * (-1.f / 6), t = (d[1] - d[2]) * (-1.f / 6), u = d[3] + d[4], v = d[3] - d[4];
  o[0] = d[0] * .25f + s + u * (1.f / 24), o[1] = t + v * (1.f / 12), o[2] = s + u * (1.f / 6) + d[5]; } };

template <class T, class Get, class Put> INLINE void both_axes(I channels, Get get, Put put) {
  for (I c = 0; c < channels; c += 16) {
    V half[2][T::to][T::from], d[6], o[6];
#pragma GCC unroll 6
    for (int j = 0; j < T::from; j++)
#pragma GCC unroll 2
      for (int h = 0; h < 2; h++) {
#pragma GCC unroll 6
        for (int i = 0; i < T::from; i++) d[i] = get(i * T::from + j, c + 8 * h);
        T::go(d, o);
#pragma GCC unroll 6
        for (int i = 0; i < T::to; i++) half[h][i][j] = o[i];
      }
#pragma GCC unroll 6
    for (int i = 0; i < T::to; i++)
#pragma GCC unroll 2
      for (int h = 0; h < 2; h++) {
        T::go(half[h][i], o);
#pragma GCC unroll 6
        for (int j = 0; j < T::to; j++) put(i * T::to + j, c + 8 * h, o[j]);
      }
  }
}

struct Conv : OpKernel {
  std::vector<int> steps;  // the two strides, and 1 for "same" padding
  explicit Conv(OpKernelConstruction* c) : OpKernel(c) { OP_REQUIRES_OK(c, c->GetAttr("steps", &steps)); }
};

struct Job {
  I N, H, W, C, KH, KW, K, OH, OW, sy, sx, top, left;
  bool winograd;
  const float *x, *w;
  Job(OpKernelContext* c, const std::vector<int>& s) : sy(s[0]), sx(s[1]) {
    auto &a = c->input(0), &b = c->input(1);
    N = a.dim_size(0), H = a.dim_size(1), W = a.dim_size(2), C = a.dim_size(3);
    KH = b.dim_size(0), KW = b.dim_size(1), K = b.dim_size(3);
    x = a.flat<float>().data(), w = b.flat<float>().data();
    OH = s[2] ? (H + sy - 1) / sy : (H - KH) / sy + 1, OW = s[2] ? (W + sx - 1) / sx : (W - KW) / sx + 1;
    top = std::max<I>((OH - 1) * sy + KH - H, 0) / 2, left = std::max<I>((OW - 1) * sx + KW - W, 0) / 2;
    winograd = s[2] && KH == 3 && KW == 3 && sy == 1 && sx == 1 && C % 16 == 0;
  }
  I tiles() const { return (H + 3) / 4 * ((W + 3) / 4); }
  // Where a tile's pixels lie. Those beyond the image point to `beyond`.
  template <int S> void corners(I tile, const float* base, I depth, float* beyond, float** p) const {
    I across = (W + 3) / 4, n = tile / tiles(), y0 = tile % tiles() / across * 4 - (S == 6), x0 = tile % across * 4 - (S == 6);
    for (I y = y0; y < y0 + S; y++)
      for (I u = x0; u < x0 + S; u++)
        *p++ = y < 0 || y >= H || u < 0 || u >= W ? beyond : (float*)base + ((n * H + y) * W + u) * depth;
  }
  // 36 packed matrices, of `from` rows and `to` columns.
  void transform_kernel(bool transposed, float* u) const {
    I from = transposed ? K : C, to = transposed ? C : K, size = C * K;
    float* packed = room(7, 9 * size);
    for (int p = 0; p < 9; p++) pack(w + p * size, from, to, transposed ? 1 : K, transposed ? K : 1, packed + p * size);
    both_axes<Ker>(size, [&](int p, I c) { return load(packed + p * size + c); }, [&](int p, I c, V v) { store(u + p * (size + 16) + c, v); });
    for (int p = 0; p < 36; p++) ready(u + p * (size + 16), from, to);
  }
  template <bool BACK> void patch(I row, float* image, float* p) const {
    I n = row / (OH * OW), y0 = row / OW % OH * sy - top, x0 = row % OW * sx - left;
    I a = std::max<I>(-x0, 0) * C, b = std::min(KW, W - x0) * C;
    for (I y = y0; y < y0 + KH; y++, p += KW * C) {
      bool inside = y >= 0 && y < H;
      float* __restrict q = image + ((n * H + y) * W + x0) * C;
      if (BACK) { if (inside) for (I i = a; i < b; i++) q[i] += p[i]; continue; }
      if (!inside || b - a < KW * C) memset(p, 0, KW * C * 4);
      if (inside) memcpy(p + a, q + a, (b - a) * 4);
    }
  }
};
constexpr I T = 48;

struct Forward : Conv {
  using Conv::Conv;
  void Compute(OpKernelContext* c) override {
    const Job j(c, steps);
    const I C = j.C, K = j.K, D = j.KH * j.KW * C;
    Tensor* out;
    OP_REQUIRES_OK(c, c->allocate_output(0, {j.N, j.OH, j.OW, K}, &out));
    float *y = out->flat<float>().data(), *u = room(0, j.winograd ? 36 * (C * K + 16) : D * K);
    if (!j.winograd) {
      pack(j.w, D, K, K, 1, u), ready(u, D, K);
      return in_parts(c, j.N * j.OH * j.OW, [&](int, I first, I last) {
        float* p = room(1, T * (D + 16));
        for (I r = first; r < last; r += T) {
          I m = std::min(T, last - r);
          for (I i = 0; i < m; i++) j.patch<false>(r + i, (float*)j.x, p + i * (D + 16));
          times(m, K, D, p, D + 16, u, y + r * K, K);
        }
      });
    }
    j.transform_kernel(false, u);
    in_parts(c, j.N * j.tiles(), [&](int, I first, I last) {
      const I lc = C + 16, lk = K + 16, vs = T * lc + 16, ms = T * lk + 16;
      float *v = room(1, 36 * vs), *m = room(2, 36 * ms), *none = zeros(3, C), *bin = room(4, K), *p[36];
      for (I t = first; t < last; t += T) {
        I n = std::min(T, last - t);
        for (I i = 0; i < n; i++) {
          j.corners<6>(t + i, j.x, C, none, p);
          both_axes<In>(C, [&](int q, I c) { return load(p[q] + c); }, [&](int q, I c, V a) { store(v + q * vs + i * lc + c, a); });
        }
        for (int q = 0; q < 36; q++) times(n, K, C, v + q * vs, lc, u + q * (C * K + 16), m + q * ms, lk);
        for (I i = 0; i < n; i++) {
          j.corners<4>(t + i, y, K, bin, p);
          both_axes<Out>(K, [&](int q, I c) { return load(m + q * ms + i * lk + c); }, [&](int q, I c, V a) { store(p[q] + c, a); });
        }
      }
    });
  }
};

struct Backward : Conv {
  using Conv::Conv;
  void Compute(OpKernelContext* c) override {
    const Job j(c, steps);
    const I C = j.C, K = j.K, D = j.KH * j.KW * C, us = C * K + 16, size = j.winograd ? 36 * us : up16(D) * K;
    Tensor *inputs, *weights;
    OP_REQUIRES_OK(c, c->allocate_output(0, c->input(0).shape(), &inputs));
    OP_REQUIRES_OK(c, c->allocate_output(1, c->input(1).shape(), &weights));
    const float* dy = c->input(2).flat<float>().data();
    float *dx = inputs->flat<float>().data(), *dw = weights->flat<float>().data();
    float *u = room(0, size), *sums = zeros(5, threads(c) * size);
    const I image = j.H * j.W * C, lk = K + 16;
    if (j.winograd) j.transform_kernel(true, u); else pack(j.w, K, D, 1, K, u), ready(u, K, D);
    in_parts(c, j.N, [&](int part, I n0, I n1) {
      float* du = sums + part * size;
      I cleared = n0;
      auto clear_to = [&](I n) { if (n >= cleared) memset(dx + cleared * image, 0, (n + 1 - cleared) * image * 4), cleared = n + 1; };
      if (!j.winograd) {
        const I ld = up16(D) + 16, last = n1 * j.OH * j.OW;
        const bool dense = j.H * j.W * j.KH * j.KW == 1 && C % 16 == 0;
        float *p = room(1, T * ld), *g = room(2, T * lk);
        for (I r = n0 * j.OH * j.OW; r < last; r += T) {
          I m = std::min(T, last - r);
          for (I i = 0; i < m; i++) j.patch<false>(r + i, (float*)j.x, p + i * ld), memcpy(g + i * lk, dy + (r + i) * K, K * 4);
          add_outer(D, K, m, p, ld, g, lk, du);
          times(m, D, K, g, lk, u, dense ? dx + r * C : p, dense ? C : ld);
          if (dense) continue;
          clear_to((r + m - 1) / (j.OH * j.OW));
          for (I i = 0; i < m; i++) j.patch<true>(r + i, dx, p + i * ld);
        }
        return;
      }
      const I lc = C + 16, vs = T * lc + 16, ms = T * lk + 16, last = n1 * j.tiles();
      float *v = room(1, 36 * vs), *m = room(2, 36 * ms), *none = zeros(3, C + K), *bin = zeros(4, C), *p[36];
      for (I t = n0 * j.tiles(); t < last; t += T) {
        I n = std::min(T, last - t);
        for (I i = 0; i < n; i++) {
          j.corners<6>(t + i, j.x, C, none, p);
          both_axes<In>(C, [&](int q, I c) { return load(p[q] + c); }, [&](int q, I c, V a) { store(v + q * vs + i * lc + c, a); });
          j.corners<4>(t + i, dy, K, none, p);
          both_axes<OutT>(K, [&](int q, I c) { return load(p[q] + c); }, [&](int q, I c, V a) { store(m + q * ms + i * lk + c, a); });
        }
        for (int q = 0; q < 36; q++) {
          add_outer(C, K, n, v + q * vs, lc, m + q * ms, lk, du + q * us);
          times(n, C, K, m + q * ms, lk, u + q * us, v + q * vs, lc);
        }
        for (I i = 0; i < n; i++) {
          clear_to((t + i) / j.tiles());
          j.corners<6>(t + i, dx, C, bin, p);
          both_axes<InT>(C, [&](int q, I c) { return load(v + q * vs + i * lc + c); }, [&](int q, I c, V a) { store(p[q] + c, load(p[q] + c) + a); });
        }
      }
    });
    for (int part = 1; part < threads(c); part++) for (I i = 0; i < size; i++) sums[i] += sums[part * size + i];
    if (!j.winograd) memcpy(dw, sums, D * K * 4);
    else both_axes<KerT>(C * K, [&](int q, I c) { return load(sums + q * us + c); }, [&](int q, I c, V a) { store(dw + q * C * K + c, a); });
  }
};

// Sums two quantities over the rows for each channel, in short runs so that floats suffice.
template <class F> static std::vector<double> channel_sums(OpKernelContext* c, I rows, I C, F terms) {
  std::vector<double> total(threads(c) * 2 * C);
  in_parts(c, rows, [&](int part, I first, I last) {
    for (I r0 = first; r0 < last; r0 += 256) {
      float* s = zeros(6, 2 * C);
      for (I r = r0; r < std::min(r0 + 256, last); r++)
        for (I k = 0; k < C; k += 8) { V a, b; terms(r * C + k, k, a, b); store(s + k, load(s + k) + a), store(s + C + k, load(s + C + k) + b); }
      for (I k = 0; k < 2 * C; k++) total[part * 2 * C + k] += s[k];
    }
  });
  for (I k = 2 * C; k < I(total.size()); k++) total[k % (2 * C)] += total[k];
  return total;
}
static const float* in(OpKernelContext* c, int i) { return c->input(i).flat<float>().data(); }
static float* made(OpKernelContext* c, int i, TensorShape shape) {
  Tensor* t;
  TF_CHECK_OK(c->allocate_output(i, shape, &t));
  return t->flat<float>().data();
}
#define SIZES const I C = c->input(0).dim_size(3), rows = c->input(0).NumElements() / C

struct Moments : OpKernel {
  using OpKernel::OpKernel;
  void Compute(OpKernelContext* c) override {
    SIZES;
    const float* x = in(c, 0);
    auto s = channel_sums(c, rows, C, [=](I i, I k, V& a, V& b) { a = load(x + i) - load(x + k), b = a * a; });
    float *mean = made(c, 0, {C}), *variance = made(c, 1, {C});
    for (I k = 0; k < C; k++) { double m = s[k] / rows; mean[k] = m + x[k], variance[k] = std::max(s[C + k] / rows - m * m, 0.); }
  }
};

struct Affine : OpKernel {  // x, scale, shift, shortcut or nothing
  using OpKernel::OpKernel;
  void Compute(OpKernelContext* c) override {
    SIZES;
    const float *x = in(c, 0), *scale = in(c, 1), *shift = in(c, 2), *shortcut = c->input(3).dims() ? in(c, 3) : nullptr;
    float* y = made(c, 0, c->input(0).shape());
    in_parts(c, rows, [=](int, I first, I last) {
      for (I r = first * C; r < last * C; r += C)
        for (I k = 0; k < C; k += 8) {
          V v = load(x + r + k) * load(scale + k) + load(shift + k);
          store(y + r + k, _mm256_max_ps(_mm256_setzero_ps(), shortcut ? v + load(shortcut + r + k) : v));
        }
    });
  }
};

struct AffineGrad : OpKernel {  // x, y, dy, mean, inverse deviation, gamma
  using OpKernel::OpKernel;
  void Compute(OpKernelContext* c) override {
    SIZES;
    const float *x = in(c, 0), *y = in(c, 1), *dy = in(c, 2), *mean = in(c, 3), *inverse = in(c, 4), *gamma = in(c, 5);
    Tensor *gated, *result;
    OP_REQUIRES_OK(c, c->forward_input_or_allocate_output({2}, 1, c->input(0).shape(), &gated));
    OP_REQUIRES_OK(c, c->forward_input_or_allocate_output({0}, 0, c->input(0).shape(), &result));
    float *g = gated->flat<float>().data(), *dx = result->flat<float>().data(), *dgamma = made(c, 2, {C}), *dbeta = made(c, 3, {C});
    auto s = channel_sums(c, rows, C, [=](I i, I k, V& a, V& b) {
      a = _mm256_and_ps(load(dy + i), _mm256_cmp_ps(load(y + i), _mm256_setzero_ps(), _CMP_GT_OQ));
      store(g + i, a), b = a * (load(x + i) - load(mean + k));
    });
    float* f = room(7, 3 * C);
    for (I k = 0; k < C; k++) {
      dbeta[k] = s[k], dgamma[k] = s[C + k] * inverse[k], f[k] = gamma[k] * inverse[k];
      f[C + k] = -f[k] * inverse[k] * dgamma[k] / rows, f[2 * C + k] = -f[k] * dbeta[k] / rows - f[C + k] * mean[k];
    }
    in_parts(c, rows, [=](int, I first, I last) {
      for (I r = (last - 1) * C; r >= first * C; r -= C)
        for (I k = 0; k < C; k += 8) store(dx + r + k, load(g + r + k) * load(f + k) + load(x + r + k) * load(f + C + k) + load(f + 2 * C + k));
    });
  }
};

// Inputs: queries, keys and values as (batch, columns, units), and the fading as (heads, run, span).
// Each run of queries sees the span of keys around it, with zeros beyond the ends.
struct Heads {
  I N, L, U, H, run, span, S, size, before, padded;
  float scale;
  explicit Heads(OpKernelContext* c) {
    N = c->input(0).dim_size(0), L = c->input(0).dim_size(1), U = c->input(0).dim_size(2);
    H = c->input(3).dim_size(0), run = c->input(3).dim_size(1), span = c->input(3).dim_size(2);
    S = up16(span), size = U / H, before = (span - run) / 2, padded = up16(L + 2 * before) + 16, scale = 1 / std::sqrt(size);
  }
  float* rows(int slot, const float* x) const {
    float* out = zeros(slot, padded * size);
    for (I t = 0; t < L; t++) memcpy(out + (t + before) * size, x + t * U, size * 4);
    return out;
  }
  float* columns(int slot, const float* x) const {
    float* out = zeros(slot, padded * size);
    for (I t = 0; t < L; t++) for (I k = 0; k < size; k++) out[k * padded + t + before] = x[t * U + k];
    return out;
  }
};

struct Attend : OpKernel {
  using OpKernel::OpKernel;
  void Compute(OpKernelContext* c) override {
    const Heads a(c);
    float *y = made(c, 0, c->input(0).shape()), *p = made(c, 1, {a.N, a.H, a.L, a.S}), *fading = room(11, a.H * a.run * a.S);
    for (I i = 0; i < a.H * a.run * a.S; i++) fading[i] = i % a.S < a.span ? in(c, 3)[i / a.S * a.span + i % a.S] : -1e9f;
    for (I n = 0; n < a.N; n++)
      for (I h = 0; h < a.H; h++) {
        const I at = n * a.L * a.U + h * a.size;
        const float *q = in(c, 0) + at, *k = a.columns(12, in(c, 1) + at), *v = a.rows(13, in(c, 2) + at);
        for (I t = 0; t < a.L; t += a.run, p += a.run * a.S) {
          gemm<false>(a.run, a.S, a.size, q + t * a.U, a.U, 1, k + t, a.padded, 16, p, a.S);
          for (I i = 0; i < a.run; i++) {
            float *row = p + i * a.S, *f = fading + (h * a.run + i) * a.S;
            V most = _mm256_set1_ps(-1e30f), sum = {};
            for (I j = 0; j < a.S; j += 8) store(row + j, load(row + j) * a.scale + load(f + j)), most = _mm256_max_ps(most, load(row + j));
            const float top = Eigen::internal::predux_max(most);
            for (I j = 0; j < a.S; j += 8) store(row + j, Eigen::internal::pexp(_mm256_max_ps(load(row + j) - top, _mm256_set1_ps(-40)))), sum += load(row + j);
            const float share = 1 / total(sum);
            for (I j = 0; j < a.S; j += 8) store(row + j, load(row + j) * share);
          }
          gemm<false>(a.run, a.size, a.span, p, a.S, 1, v + t * a.size, a.size, 16, y + at + t * a.U, a.U);
        }
      }
  }
};

struct AttendGrad : OpKernel {  // as Attend, then its weights, and dy
  using OpKernel::OpKernel;
  void Compute(OpKernelContext* c) override {
    const Heads a(c);
    float *dq = made(c, 0, c->input(0).shape()), *dk = made(c, 1, c->input(0).shape()), *dv = made(c, 2, c->input(0).shape());
    float* ds = room(11, a.run * a.S);
    const float* p = in(c, 4);
    for (I n = 0; n < a.N; n++)
      for (I h = 0; h < a.H; h++) {
        const I at = n * a.L * a.U + h * a.size;
        const float *q = in(c, 0) + at, *k = a.rows(12, in(c, 1) + at), *v = a.columns(13, in(c, 2) + at), *dy = in(c, 5) + at;
        float *keys = zeros(8, a.padded * a.size), *values = zeros(9, a.padded * a.size);
        for (I t = 0; t < a.L; t += a.run, p += a.run * a.S) {
          gemm<false>(a.run, a.S, a.size, dy + t * a.U, a.U, 1, v + t, a.padded, 16, ds, a.S);
          for (I i = 0; i < a.run * a.S; i += a.S) {
            V sum = {};
            for (I j = i; j < i + a.S; j += 8) sum += load(p + j) * load(ds + j);
            const float mean = total(sum);
            for (I j = i; j < i + a.S; j += 8) store(ds + j, load(p + j) * (load(ds + j) - mean) * a.scale);
          }
          gemm<false>(a.run, a.size, a.span, ds, a.S, 1, k + t * a.size, a.size, 16, dq + at + t * a.U, a.U);
          gemm<true>(a.span, a.size, a.run, ds, 1, a.S, q + t * a.U, a.U, 16, keys + t * a.size, a.size);
          gemm<true>(a.span, a.size, a.run, p, 1, a.S, dy + t * a.U, a.U, 16, values + t * a.size, a.size);
        }
        for (I t = 0; t < a.L; t++) {
          memcpy(dk + at + t * a.U, keys + (t + a.before) * a.size, a.size * 4);
          memcpy(dv + at + t * a.U, values + (t + a.before) * a.size, a.size * 4);
        }
      }
  }
};

template <bool BACK> struct RootMean : OpKernel {  // x, scale, epsilon, and perhaps dy
  using OpKernel::OpKernel;
  void Compute(OpKernelContext* c) override {
    const I C = c->input(1).NumElements(), size = c->input(0).NumElements();
    const float *x = in(c, 0), *scale = in(c, 1), epsilon = *in(c, 2), *dy = BACK ? in(c, 3) : nullptr;
    float *y = made(c, 0, c->input(0).shape()), *dscale = BACK ? (float*)memset(made(c, 1, {C}), 0, C * 4) : nullptr;
    for (I r = 0; r < size; r += C) {
      V squares = {}, along = {};
      for (I k = 0; k < C; k += 8) {
        V v = load(x + r + k);
        squares += v * v;
        if (BACK) along += v * load(dy + r + k) * load(scale + k);
      }
      const float inverse = 1 / std::sqrt(total(squares) / C + epsilon), pull = total(along) * inverse * inverse / C;
      for (I k = 0; k < C; k += 8) {
        V v = load(x + r + k) * inverse;
        if (!BACK) { store(y + r + k, v * load(scale + k)); continue; }
        store(y + r + k, load(dy + r + k) * load(scale + k) * inverse - v * pull);
        store(dscale + k, load(dscale + k) + load(dy + r + k) * v);
      }
    }
  }
};
using Rms = RootMean<false>;
using RmsGrad = RootMean<true>;

#define OP(name) REGISTER_KERNEL_BUILDER(Name("Quick" #name).Device(DEVICE_CPU), name); \
  REGISTER_OP("Quick" #name).SetShapeFn(shape_inference::UnknownShape).Input("x: float")
OP(Forward).Input("w: float").Attr("steps: list(int)").Output("y: float");
OP(Backward).Input("w: float").Input("dy: float").Attr("steps: list(int)").Output("dx: float").Output("dw: float");
OP(Moments).Output("mean: float").Output("variance: float");
OP(Affine).Input("scale: float").Input("shift: float").Input("shortcut: float").Output("y: float");
OP(AffineGrad).Input("y: float").Input("dy: float").Input("mean: float").Input("inverse: float").Input("gamma: float")
    .Output("dx: float").Output("gated: float").Output("dgamma: float").Output("dbeta: float");
OP(Attend).Input("k: float").Input("v: float").Input("fading: float").Output("y: float").Output("weights: float");
OP(AttendGrad).Input("k: float").Input("v: float").Input("fading: float").Input("weights: float").Input("dy: float")
    .Output("dq: float").Output("dk: float").Output("dv: float");
OP(Rms).Input("scale: float").Input("epsilon: float").Output("y: float");
OP(RmsGrad).Input("scale: float").Input("epsilon: float").Input("dy: float").Output("dx: float").Output("dscale: float");
