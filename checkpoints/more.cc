// Whole recurrent loops, pools, the sampler and one-channel convolutions, for either vector width.
#ifdef __AVX512VNNI__
#include "kernels-avx512.cc"
#else
#include "kernels-avx2.cc"
#endif
#include <numeric>

constexpr I L = sizeof(V) / 4;
INLINE V all(float x) { return x - V{}; }
INLINE V most(V a, V b) { return a > b ? a : b; }
INLINE V tanh_of(V x) { return Eigen::internal::ptanh(x); }
INLINE V sigmoid(V x) { return .5f + .5f * tanh_of(.5f * x); }
INLINE void add(float* p, V v) { store(p, load(p) + v); }
static float* cleared(OpKernelContext* c, int i, TensorShape s) { return (float*)memset(made(c, i, s), 0, s.num_elements() * 4); }
static I dim(OpKernelContext* c, int i, int d) { return c->input(i).dim_size(d); }
static const float* packed(int slot, const float* w, I depth, I n, bool transposed) {
  float* p = room(slot, depth * n + 16);
  pack(w, depth, n, transposed ? 1 : n, transposed ? depth : 1, p), ready(p, depth, n);
  return p;
}
static void outer(I m, I n, I rows, const float* a, I lda, const float* b, I ldb, float* c) {
  for (I r = 0; r < rows; r += 96) add_outer(m, n, std::min<I>(96, rows - r), a + r * lda, lda, b + r * ldb, ldb, c);
}
#define KERNEL(name) struct name : OpKernel { using OpKernel::OpKernel; void Compute(OpKernelContext* c) override; }; void name::Compute(OpKernelContext* c)

// `g` gets the four gates, and then the cell. Its gradient has the gates alone.
INLINE void lstm(I U, const float* x, const float* y, const float* before, float* g, float* h) {
  for (I k = 0; k < U; k += L) {
    auto z = [&](int q) { return load(x + q * U + k) + load(y + q * U + k); };
    V i = sigmoid(z(0)), f = sigmoid(z(1)), n = tanh_of(z(2)), o = sigmoid(z(3)), s = f * load(before + k) + i * n;
    store(g + k, i), store(g + U + k, f), store(g + 2 * U + k, n), store(g + 3 * U + k, o), store(g + 4 * U + k, s);
    store(h + k, o * tanh_of(s));
  }
}
INLINE void lstm_back(I U, const float* g, const float* before, const float* dy, const float* dh, float* dc, float* dz) {
  for (I k = 0; k < U; k += L) {
    V i = load(g + k), f = load(g + U + k), n = load(g + 2 * U + k), o = load(g + 3 * U + k), s = tanh_of(load(g + 4 * U + k));
    V d = load(dy + k) + load(dh + k), e = load(dc + k) + d * o * (1.f - s * s);
    store(dz + k, e * n * i * (1.f - i)), store(dz + U + k, e * load(before + k) * f * (1.f - f));
    store(dz + 2 * U + k, e * i * (1.f - n * n)), store(dz + 3 * U + k, d * s * o * (1.f - o)), store(dc + k, e * f);
  }
}

// Inputs: (batch, columns, depth), the kernel, the recurrent kernel, the bias, and 1 for backwards.
// A few words at a time go through all their columns, so that they stay in the cache.
constexpr I G = 24;
#define LSTM_SIZES const I N = dim(c, 0, 0), S = dim(c, 0, 1), D = dim(c, 0, 2), U = dim(c, 2, 0), way = *in(c, 4) ? -1 : 1, first = way < 0 ? S - 1 : 0; \
  const float *x = in(c, 0), *none = zeros(3, U)
KERNEL(Lstm) {
  LSTM_SIZES;
  const float *w = packed(0, in(c, 1), D, 4 * U, false), *r = packed(1, in(c, 2), U, 4 * U, false), *bias = in(c, 3);
  float *h = made(c, 0, {N, S, U}), *g = made(c, 1, {N, S, 5 * U}), *a = room(2, G * 4 * U), *b = room(4, G * 4 * U);
  for (I n = 0; n < N; n += G)
    for (I m = std::min(G, N - n), s = 0, t = first; s < S; s++, t += way) {
      times(m, 4 * U, D, x + (n * S + t) * D, S * D, w, a, 4 * U);
      if (s) times(m, 4 * U, U, h + (n * S + t - way) * U, S * U, r, b, 4 * U); else memset(b, 0, G * 16 * U);
      for (I i = 0; i < m; i++) {
        I at = (n + i) * S + t;
        for (I k = 0; k < 4 * U; k += L) add(a + i * 4 * U + k, load(bias + k));
        lstm(U, a + i * 4 * U, b + i * 4 * U, s ? g + (at - way) * 5 * U + 4 * U : none, g + at * 5 * U, h + at * U);
      }
    }
}
KERNEL(LstmGrad) {  // as Lstm, then its outputs, and dy
  LSTM_SIZES;
  const float *w = packed(0, in(c, 1), 4 * U, D, true), *r = packed(1, in(c, 2), 4 * U, U, true), *h = in(c, 5), *g = in(c, 6), *dy = in(c, 7);
  float *dx = made(c, 0, {N, S, D}), *dw = cleared(c, 1, {D, 4 * U}), *dr = cleared(c, 2, {U, 4 * U}), *db = cleared(c, 3, {4 * U});
  const I Z = 4 * U + 16;
  float *dz = room(2, G * S * Z), *earlier = room(6, G * S * U);
  for (I n = 0; n < N; n += G) {
    const I m = std::min(G, N - n);
    float *dh = zeros(4, G * U), *dc = zeros(5, G * U);
    for (I s = S - 1, t = S - 1 - first; s >= 0; s--, t -= way) {
      for (I i = 0; i < m; i++) {
        I at = (n + i) * S + t;
        float* z = dz + (i * S + t) * Z;
        lstm_back(U, g + at * 5 * U, s ? g + (at - way) * 5 * U + 4 * U : none, dy + at * U, dh + i * U, dc + i * U, z);
        memcpy(earlier + (i * S + t) * U, s ? h + (at - way) * U : none, U * 4);
        for (I k = 0; k < 4 * U; k += L) add(db + k, load(z + k));
      }
      if (s) times(m, U, 4 * U, dz + t * Z, S * Z, r, dh, U);
    }
    for (I i = 0; i < m * S; i += 96) times(std::min<I>(96, m * S - i), D, 4 * U, dz + i * Z, Z, w, dx + (n * S + i) * D, D);
    outer(D, 4 * U, m * S, x + n * S * D, D, dz, Z, dw), outer(U, 4 * U, m * S, earlier, U, dz, Z, dr);
  }
}

// The taught steps of an attention decoder. Inputs:
// 0 values (N, P, D), 1 keys (N, P, A), 2 each symbol's share of the gates (symbols, Z), 3 the context's kernel (D, Z),
// 4 the recurrent kernel beside the query's (U, Z + A), 5 their bias, 6 the score's kernel (A), 7 the location's (7 or 0, A),
// 8 symbols (N, S), negative once a word has ended, 9 the pickup's draws (S or 0, N, 2).
struct Loop {
  I N, P, D, A, Z, U, S, Y, window, stride, soft, gates, context, state;
  bool gru, pickup;
  const float *values, *keys, *score, *location, *symbols, *draws;
  std::vector<I> order, length;
  I live = 0;
  explicit Loop(OpKernelContext* c) {
    N = dim(c, 0, 0), P = dim(c, 0, 1), D = dim(c, 0, 2), A = dim(c, 1, 2), Z = dim(c, 2, 1), U = dim(c, 4, 0), S = dim(c, 8, 1), Y = Z + A;
    window = dim(c, 7, 0), gru = Z == 3 * U, pickup = dim(c, 9, 0);
    values = in(c, 0), keys = in(c, 1), score = in(c, 6), location = in(c, 7), symbols = in(c, 8), draws = in(c, 9);
    gates = Y, context = gates + 5 * U, state = context + D, soft = state + U, stride = soft + up16(P);  // a row of the tape
    order.resize(N), length.resize(N), std::iota(order.begin(), order.end(), 0);
    for (I n = 0; n < N; n++) { while (length[n] < S && symbols[n * S + length[n]] >= 0) length[n]++; live += length[n]; }
    std::stable_sort(order.begin(), order.end(), [&](I a, I b) { return length[a] > length[b]; });
  }
  I active(I n, I t) const { I m = 0; while (m < G && n + m < N && length[order[n + m]] > t) m++; return m; }
  V energy(I n, I p, I k, const float* q, const float* before) const {
    V e = load(keys + (n * P + p) * A + k) + load(q + k);
    if (before) for (I j = std::max<I>(0, 3 - p); j < std::min(window, P + 3 - p); j++) e += before[p + j - 3] * load(location + j * A + k);
    return tanh_of(e);
  }
  void pick(I n, I t, float* w) const {  // its own transpose
    if (!pickup) return;
    const float* d = draws + (t * N + n) * 2;
    I p = d[0] * float(P - 1);
    float moved = (w[p + 1] - w[p]) * d[1];
    w[p] += moved, w[p + 1] -= moved;
  }
};
KERNEL(Follow) {
  const Loop a(c);
  const I U = a.U, P = a.P, D = a.D, Z = a.Z, S = a.S;
  const float *w = packed(0, in(c, 3), D, Z, false), *r = packed(1, in(c, 4), U, a.Y, false), *none = zeros(3, U), *bias = in(c, 5);
  float *out = cleared(c, 0, {a.N, S, U}), *weights = cleared(c, 1, {a.N, S, P}), *tape = made(c, 2, {a.live, a.stride}), *x = room(2, G * Z), *last = nullptr;
  for (I n0 = 0; n0 < a.N; n0 += G)
    for (I t = 0, m; (m = a.active(n0, t)); t++, last = tape, tape += m * a.stride) {
      for (I i = 0; i < m; i++) memcpy(tape + i * a.stride + a.state, t ? out + (a.order[n0 + i] * S + t - 1) * U : none, U * 4);
      times(m, a.Y, U, tape + a.state, a.stride, r, tape, a.stride);
      for (I i = 0; i < m; i++) {
        const I n = a.order[n0 + i];
        float *row = tape + i * a.stride, *soft = row + a.soft, *now = weights + (n * S + t) * P, top = -1e30f;
        for (I k = 0; k < a.Y; k += L) add(row + k, load(bias + k));
        for (I p = 0; p < P; p++) {
          V s = {};
          for (I k = 0; k < a.A; k += L) s += a.energy(n, p, k, row + Z, t && a.window ? now - P : nullptr) * load(a.score + k);
          top = std::max(top, soft[p] = total(s));
        }
        float sum = 0;
        for (I p = P; p < up16(P); p++) soft[p] = top;
        for (I p = 0; p < P; p += L) store(soft + p, Eigen::internal::pexp(most(load(soft + p) - top, all(-40))));
        for (I p = 0; p < P; p++) sum += soft[p];
        for (I p = 0; p < P; p++) now[p] = soft[p] /= sum;
        a.pick(n, t, now);
        gemm<false>(1, D, P, now, P, 1, a.values + n * P * D, D, 16, row + a.context, D);
      }
      times(m, Z, D, tape + a.context, a.stride, w, x, Z);
      for (I i = 0; i < m; i++) {
        const I n = a.order[n0 + i];
        float *row = tape + i * a.stride, *g = row + a.gates, *h = out + (n * S + t) * U, *z = x + i * Z;
        for (I k = 0, s = a.symbols[n * S + t]; k < Z; k += L) add(z + k, load(in(c, 2) + s * Z + k));
        if (!a.gru) { lstm(U, z, row, t ? last + i * a.stride + a.gates + 4 * U : none, g, h); continue; }
        for (I k = 0; k < U; k += L) {
          V u = sigmoid(load(z + k) + load(row + k)), e = sigmoid(load(z + U + k) + load(row + U + k));
          V fresh = tanh_of(load(z + 2 * U + k) + e * load(row + 2 * U + k));
          store(g + k, u), store(g + U + k, e), store(g + 2 * U + k, fresh), store(h + k, fresh + u * (load(row + a.state + k) - fresh));
        }
      }
    }
}
KERNEL(FollowGrad) {  // as Follow, then 10 its weights, 11 its tape, and the gradients of 12 its output and 13 its weights
  const Loop a(c);
  const I U = a.U, P = a.P, D = a.D, Z = a.Z, S = a.S, A = a.A, Y = a.Y, B = Y + Z + 16;
  const float *w = packed(0, in(c, 3), Z, D, true), *r = packed(1, in(c, 4), Y, U, true), *none = zeros(3, U), *weights = in(c, 10), *tape = in(c, 11);
  float* d[8];
  for (int i = 0; i < 8; i++) d[i] = cleared(c, i, c->input(i).shape());
  float *back = room(2, G * S * B), *dcontext = room(6, G * S * D), *dstate = room(7, G * U), *ds = room(11, P);
  for (I n0 = 0; n0 < a.N; n0 += G) {
    std::vector<I> starts{0};
    while (I m = a.active(n0, starts.size() - 1)) starts.push_back(starts.back() + m);
    float *dh = zeros(4, G * U), *dc = zeros(5, G * U), *carried = zeros(12, G * P);
    for (I t = I(starts.size()) - 2; t >= 0; t--) {
      const I m = starts[t + 1] - starts[t];
      const float* rows = tape + starts[t] * a.stride;
      float* b = back + starts[t] * B;
      for (I i = 0; i < m; i++) {
        const I n = a.order[n0 + i];
        const float *row = rows + i * a.stride, *g = row + a.gates, *dy = in(c, 12) + (n * S + t) * U;
        float *y = b + i * B, *z = y + Y;
        if (a.gru) for (I k = 0; k < U; k += L) {
          V u = load(g + k), e = load(g + U + k), fresh = load(g + 2 * U + k), v = load(dy + k) + load(dh + i * U + k);
          V du = v * (load(row + a.state + k) - fresh) * u * (1.f - u), df = v * (1.f - u) * (1.f - fresh * fresh), de = df * load(row + 2 * U + k) * e * (1.f - e);
          store(y + k, du), store(z + k, du), store(y + U + k, de), store(z + U + k, de), store(y + 2 * U + k, df * e), store(z + 2 * U + k, df);
          store(dh + i * U + k, v * u);
        } else {
          lstm_back(U, g, t ? tape + (starts[t - 1] + i) * a.stride + a.gates + 4 * U : none, dy, dh + i * U, dc + i * U, z);
          memcpy(y, z, Z * 4), memset(dh + i * U, 0, U * 4);
        }
        for (I k = 0, s = a.symbols[n * S + t]; k < Z; k += L) add(d[2] + s * Z + k, load(z + k));
      }
      times(m, D, Z, b + Y, B, w, dcontext + starts[t] * D, D);
      for (I i = 0; i < m; i++) {
        const I n = a.order[n0 + i];
        const float *row = rows + i * a.stride, *soft = row + a.soft, *before = t && a.window ? weights + (n * S + t - 1) * P : nullptr, *dx = dcontext + (starts[t] + i) * D;
        float *dq = (float*)memset(b + i * B + Z, 0, A * 4), *carry = carried + i * P, mean = 0;
        for (I p = 0; p < P; p++) {
          V s = {}, u = {};
          const float* v = a.values + (n * P + p) * D;
          I k = 0;
          for (; k + L < D; k += 2 * L) s += load(v + k) * load(dx + k), u += load(v + k + L) * load(dx + k + L);
          if (k < D) s += load(v + k) * load(dx + k);
          ds[p] = total(s + u) + in(c, 13)[(n * S + t) * P + p] + carry[p], carry[p] = 0;
        }
        a.pick(n, t, ds);
        for (I p = 0; p < P; p++) mean += soft[p] * ds[p];
        for (I p = 0; p < P; p++) {
          if (soft[p] < 1e-6f) continue;  // too little to matter
          const float s = soft[p] * (ds[p] - mean);
          V moved[7] = {};
          const I j0 = std::max<I>(0, 3 - p), j1 = before ? std::min(a.window, P + 3 - p) : 0;
          for (I k = 0; k < A; k += L) {
            V e = a.energy(n, p, k, row + Z, before), de = s * load(a.score + k) * (1.f - e * e);
            add(d[6] + k, s * e), add(dq + k, de), add(d[1] + (n * P + p) * A + k, de);
            for (I j = j0; j < j1; j++) add(d[7] + j * A + k, de * before[p + j - 3]), moved[j] += de * load(a.location + j * A + k);
          }
          for (I j = j0; j < j1; j++) carry[p + j - 3] += total(moved[j]);
        }
        for (I k = 0; k < Y; k += L) add(d[5] + k, load(b + i * B + k));
      }
      times(m, U, Y, b, B, r, dstate, U);
      for (I k = 0; k < m * U; k += L) add(dh + k, load(dstate + k));
    }
    for (I i = 0; i < starts[1]; i++) {
      const I n = a.order[n0 + i];
      float* own = room(13, S * D);
      for (I t = 0; t < a.length[n]; t++) memcpy(own + t * D, dcontext + (starts[t] + i) * D, D * 4);
      gemm<false>(P, D, a.length[n], weights + n * S * P, 1, P, own, D, 16, d[0] + n * P * D, D);
    }
    outer(D, Z, starts.back(), tape + a.context, a.stride, back + Y, B, d[3]), outer(U, Y, starts.back(), tape + a.state, a.stride, back, B, d[4]);
    tape += starts.back() * a.stride;
  }
}

// Pools of two rows. Input 1 is (columns of the window, stride along them, columns of zeros at each side).
#define POOL const I N = dim(c, 0, 0), H = dim(c, 0, 1), X = dim(c, 0, 2), C = dim(c, 0, 3), wide = in(c, 1)[0], step = in(c, 1)[1], pad = in(c, 1)[2], \
  OH = H / 2, OW = (X + 2 * pad - wide) / step + 1; const float* x = in(c, 0)
#define EACH_WINDOW for (I r = 0, o = 0; r < N * OH; r++) for (I u = 0; u < OW; u++, o += C)
#define CORNERS const I top = (r / OH * H + r % OH * 2) * X, a = (top + std::max<I>(u * step - pad, 0)) * C, b = (top + std::min(u * step - pad + wide - 1, X - 1)) * C, at[4] = {a, b, a + X * C, b + X * C}
KERNEL(Pool) {
  POOL;
  float* y = made(c, 0, {N, OH, OW, C});
  EACH_WINDOW { CORNERS; for (I k = 0; k < C; k += L) store(y + o + k, most(most(load(x + at[0] + k), load(x + at[1] + k)), most(load(x + at[2] + k), load(x + at[3] + k)))); }
}
KERNEL(Unpool) {  // as Pool, then the values to put at the maxima
  POOL;
  float* y = made(c, 0, {N, H, X, C});
  const float* values = in(c, 2);
  EACH_WINDOW {
    CORNERS;
    if (!u) memset(y + top * C, 0, (2 + (r % OH == OH - 1) * (H % 2)) * X * C * 4);
    for (I k = 0; k < C; k += L) {
      V p[4], v = load(values + o + k);
      for (int q = 0; q < 4; q++) p[q] = load(x + at[q] + k);
      const V peak = most(most(p[0], p[1]), most(p[2], p[3]));
      for (int q = 0; q < 4; q++) { V share = p[q] >= peak ? v : V{}; add(y + at[q] + k, share), v -= share; }
    }
  }
}
KERNEL(UnpoolGrad) {  // as Pool, then the map to take values from
  POOL;
  float* y = made(c, 0, {N, OH, OW, C});
  const float* values = in(c, 2);
  EACH_WINDOW {
    CORNERS;
    for (I k = 0; k < C; k += L) {
      V peak = load(x + a + k), v = load(values + a + k);
      for (int q = 1; q < 4; q++) { V p = load(x + at[q] + k); v = p > peak ? load(values + at[q] + k) : v, peak = most(p, peak); }
      store(y + o + k, v);
    }
  }
}

template <bool BACK> struct Sampler : OpKernel {  // grey images, the grid, and perhaps dy
  using OpKernel::OpKernel;
  void Compute(OpKernelContext* c) override {
    const I N = dim(c, 0, 0), H = dim(c, 0, 1), X = dim(c, 0, 2), P = dim(c, 1, 1) * dim(c, 1, 2);
    const float *grid = in(c, 1), *dy = BACK ? in(c, 2) : nullptr;
    float* y = made(c, 0, {N, dim(c, 1, 1), dim(c, 1, 2), 1 + BACK});
    for (I n = 0; n < N; n++) {
      const float* image = in(c, 0) + n * H * X;
      for (I i = n * P; i < n * P + P; i++) {
        const float u = grid[2 * i] * X - .5f, v = grid[2 * i + 1] * H - .5f, s = std::min(std::max(0.f, u), X - 1.f), t = std::min(std::max(0.f, v), H - 1.f);
        const int left = std::min<int>(s, X - 2), top = std::min<int>(t, H - 2);
        const float *p = image + top * X + left, across = s - left, down = t - top, a = p[1] - p[0], b = p[X + 1] - p[X], upper = p[0] + a * across, lower = p[X] + b * across;
        if (!BACK) y[i] = upper + (lower - upper) * down;
        else y[2 * i] = (s == u) * dy[i] * X * (a + (b - a) * down), y[2 * i + 1] = (t == v) * dy[i] * H * (lower - upper);
      }
    }
  }
};
using Sample = Sampler<false>;
using SampleGrad = Sampler<true>;

// A 3×3 convolution of one channel, with "same" padding and stride 1.
#define STEM const I N = dim(c, 0, 0), H = dim(c, 0, 1), X = dim(c, 0, 2), K = dim(c, 1, 3), R = X + 2; float* image = zeros(0, (H + 2) * R + L)
#define FRAME for (I r = 0; r < H; r++) memcpy(image + (r + 1) * R + 1, in(c, 0) + (n * H + r) * X, X * 4)
#define TAPS _Pragma("GCC unroll 9") for (int q = 0; q < 9; q++)
KERNEL(Stem) {
  STEM;
  float* y = made(c, 0, {N, H, X, K});
  for (I n = 0; n < N; n++) {
    FRAME;
    for (I r = 0; r < H; r++)
      for (I k = 0; k < K; k += L) {
        V w[9];
        TAPS w[q] = load(in(c, 1) + q * K + k);
        for (I u = 0; u < X; u++) { V s = {}; TAPS s += w[q] * image[(r + q / 3) * R + u + q % 3]; store(y + ((n * H + r) * X + u) * K + k, s); }
      }
  }
}
KERNEL(StemGrad) {  // x, the kernel, dy, and whether x needs a gradient
  STEM;
  float *dx = made(c, 0, {N, H, X, 1}), *dw = cleared(c, 1, {3, 3, 1, K}), *wide = zeros(1, (H + 2) * R * K);
  const float* w = in(c, 1);
  for (I n = 0; n < N; n++) {
    FRAME;
    const float* dy = in(c, 2) + n * H * X * K;
    for (I r = 0; r < H; r++)
      for (I k = 0; k < K; k += L) {
        V s[9] = {};
        for (I u = 0; u < X; u++) { V g = load(dy + (r * X + u) * K + k); TAPS s[q] += g * image[(r + q / 3) * R + u + q % 3]; }
        TAPS add(dw + q * K + k, s[q]);
      }
    if (!*in(c, 3)) { memset(dx + n * H * X, 0, H * X * 4); continue; }
    for (I r = 0; r < H; r++) memcpy(wide + ((r + 1) * R + 1) * K, dy + r * X * K, X * K * 4);
    for (I r = 0; r < H; r++) {
      float* sums = zeros(2, X * L);
      for (I k = 0; k < K; k += L) {
        V v[9];
        TAPS v[q] = load(w + (8 - q) * K + k);
        for (I u = 0; u < X; u++) { V s = load(sums + u * L); TAPS s += v[q] * load(wide + ((r + q / 3) * R + u + q % 3) * K + k); store(sums + u * L, s); }
      }
      for (I u = 0; u < X; u++) dx[(n * H + r) * X + u] = total(load(sums + u * L));
    }
  }
}

// Narrow convolutions, read in place from a padded image. Input 2 is (stride, stride, 1 for "same").
struct Narrow : Job {
  I R, run, size;
  explicit Narrow(OpKernelContext* c) : Job(c, {int(in(c, 2)[0]), int(in(c, 2)[1]), int(in(c, 2)[2])}) {
    R = (W + KW) * C, run = KW * C, size = (H + KH) * R;
  }
  I corner(I y) const { return (y + top) * R + left * C; }
  void frame(I n, float* image) const { for (I y = 0; y < H; y++) memcpy(image + corner(y), x + (n * H + y) * W * C, W * C * 4); }
};
KERNEL(Direct) {
  const Narrow j(c);
  float *y = made(c, 0, {j.N, j.OH, j.OW, j.K}), *image = zeros(0, j.size);
  for (I n = 0; n < j.N; n++) {
    j.frame(n, image);
    for (I r = 0; r < j.OH; r++, y += j.OW * j.K) {
      gemm<false>(j.OW, j.K, j.run, image + r * j.sy * j.R, j.sx * j.C, 1, j.w, j.K, 16, y, j.K);
      for (I k = 1; k < j.KH; k++) gemm<true>(j.OW, j.K, j.run, image + (r * j.sy + k) * j.R, j.sx * j.C, 1, j.w + k * j.run * j.K, j.K, 16, y, j.K);
    }
  }
}
KERNEL(DirectGrad) {
  const Narrow j(c);
  float *dx = made(c, 0, c->input(0).shape()), *dw = cleared(c, 1, c->input(1).shape()), *image = zeros(0, j.size), *w = room(2, j.KH * j.run * j.K);
  const float* dy = in(c, 3);
  pack(j.w, j.K, j.KH * j.run, 1, j.K, w);
  for (I n = 0; n < j.N; n++) {
    float* back = zeros(1, j.size);
    j.frame(n, image);
    for (I r = 0; r < j.OH; r++, dy += j.OW * j.K)
      for (I k = 0; k < j.KH; k++) {
        const I at = (r * j.sy + k) * j.R;
        gemm<true>(j.run, j.K, j.OW, image + at, 1, j.sx * j.C, dy, j.K, 16, dw + k * j.run * j.K, j.K);
        gemm<true>(j.OW, j.run, j.K, dy, j.K, 1, w + k * j.run * j.K, 16, 16 * j.K, back + at, j.sx * j.C);
      }
    for (I y = 0; y < j.H; y++) memcpy(dx + (n * j.H + y) * j.W * j.C, back + j.corner(y), j.W * j.C * 4);
  }
}

#define ANY(name, inputs, outputs) REGISTER_KERNEL_BUILDER(Name("Quick" #name).Device(DEVICE_CPU), name); \
  REGISTER_OP("Quick" #name).SetShapeFn(shape_inference::UnknownShape).Input("x: i * float").Output("y: o * float") \
    .Attr("i: int = " #inputs).Attr("o: int = " #outputs)
ANY(Lstm, 5, 2); ANY(LstmGrad, 8, 4); ANY(Follow, 10, 3); ANY(FollowGrad, 14, 8);
ANY(Pool, 2, 1); ANY(Unpool, 3, 1); ANY(UnpoolGrad, 3, 1); ANY(Sample, 2, 1); ANY(SampleGrad, 3, 1); ANY(Stem, 2, 1); ANY(StemGrad, 4, 2);
ANY(Direct, 3, 1); ANY(DirectGrad, 4, 2);
