#include "linalg/tall.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <new>

#include "linalg/multiply.hpp"
#include "linalg/pieces.hpp"
#include "linalg/sums.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace stiefel::detail {
namespace {

void add_bands(const OutputSpan& out, const InputSpan& a, const InputSpan& b, double factor) {
  if (a.by_rows() != out.by_rows() || b.by_rows() != out.by_rows()) {
    for (Index j = 0; j < out.cols(); ++j) {
      for (Index i = 0; i < out.rows(); ++i) {
        out(i, j) = a(i, j) + factor * b(i, j);
      }
    }
    return;
  }
  auto [runs, length] = runs_of(out);
  if (out.stride() == length && a.stride() == length && b.stride() == length) {
    length = out.size();
    runs = 1;
  }
  for (Index k = 0; k < runs; ++k) {
    const std::array<ScaledArray, 2> terms{
        {{1.0, a.data() + k * a.stride()}, {factor, b.data() + k * b.stride()}}};
    kernels().combine(out.data() + k * out.stride(), length, terms.data(), 2);
  }
}

/// glibc hands freed memory back to the system once it exceeds twice the largest block freed so
/// far, and fetching it again takes nearly half of a map's time. Freeing one large block, which is
/// never touched, lets it keep a call's temporaries for the next.
bool raise_trim_threshold() {
  constexpr std::size_t kBlockBytes = std::size_t{1} << 24U;
  void* volatile block = ::operator new(kBlockBytes, std::nothrow);
  ::operator delete(block);
  return true;
}

}  // namespace

Matrix allocate(Index rows, Index columns) {
  [[maybe_unused]] static const bool is_raised = raise_trim_threshold();
  Matrix m(rows, columns);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  const std::size_t bytes = sizeof(double) * static_cast<std::size_t>(m.size());
  if (bytes >= 2 * kHugePage) {
    const std::size_t skip = kHugePage - reinterpret_cast<std::uintptr_t>(m.data()) % kHugePage;
    madvise(reinterpret_cast<char*>(m.data()) + skip, (bytes - skip) / kHugePage * kHugePage,
            MADV_HUGEPAGE);
  }
#endif
  return m;
}

bool may_overlap(const InputSpan& a, const InputSpan& b) {
  const auto ends_before = [](const InputSpan& first, const InputSpan& second) {
    return std::less()(first.data() + first.offset(first.rows() - 1, first.cols() - 1),
                       second.data());
  };
  return a.size() != 0 && b.size() != 0 && !ends_before(a, b) && !ends_before(b, a);
}

Matrix deliver(Matrix result, const OutputSpan* out) {
  if (out == nullptr) {
    return result;
  }
  copy_into(*out, result);
  return {};
}

Matrix combine_columns(std::span<const TallTerm> terms, Addend addend, const OutputSpan* out) {
  if (out == nullptr) {
    Matrix sum = allocate(terms.begin()->tall.rows(), terms.begin()->coefficients->cols());
    const OutputSpan place = sum;
    combine_columns(terms, addend, &place);
    return sum;
  }
  if ((addend.tall != nullptr && may_overlap(*out, *addend.tall)) ||
      std::ranges::any_of(terms,
                          [&](const TallTerm& term) { return may_overlap(*out, term.tall); })) {
    return deliver(combine_columns(terms, addend, nullptr), out);
  }
  for_each_band(out->rows(), out->cols(), [&](Index first, Index rows) {
    const OutputSpan band = out->middle_rows(first, rows);
    double keep = 0.0;
    for (const TallTerm& term : terms) {
      multiply_into(band, term.tall.middle_rows(first, rows), *term.coefficients,
                    {.keep = keep, .whole_size = term.tall.size()});
      keep = 1.0;
    }
    if (addend.tall != nullptr) {
      add_bands(band, band, addend.tall->middle_rows(first, rows), addend.factor);
    }
  });
  return {};
}

void multiply_in_place(Matrix& m, const Matrix& factor) {
  multiply_bands_into(m.leftCols(factor.cols()), m, factor);
  m.conservativeResize(Eigen::NoChange, factor.cols());
}

void multiply_bands_into(const OutputSpan& out, const InputSpan& m, const Matrix& factor) {
  // So many rows stay in the cache between the copy and the product.
  constexpr Index kCopiedRows = kBandRows / 4;
  const StorageOrder order = m.by_rows() ? StorageOrder::by_rows : StorageOrder::by_columns;
  for_each_band(m.rows(), m.cols(), [&](Index first, Index rows) {
    Vector room(std::min(rows, kCopiedRows) * m.cols());
    for (Index row = first; row < first + rows; row += kCopiedRows) {
      const OutputSpan copy(room.data(), std::min(kCopiedRows, first + rows - row), m.cols(),
                            order);
      copy_into(copy, m.middle_rows(row, copy.rows()));
      multiply_into(out.middle_rows(row, copy.rows()), copy, factor);
    }
  });
}

void add_into(const OutputSpan& out, const InputSpan& a, const InputSpan& b, double factor) {
  for_each_band(out.rows(), out.cols(), [&](Index first, Index rows) {
    add_bands(out.middle_rows(first, rows), a.middle_rows(first, rows), b.middle_rows(first, rows),
              factor);
  });
}

Matrix add(const InputSpan& a, const InputSpan& b, double factor) {
  Matrix sum = allocate(a.rows(), a.cols());
  add_into(sum, a, b, factor);
  return sum;
}

double norm_estimate(const Matrix& m) {
  if (m.cols() <= 3) {
    return frobenius(m);
  }
  constexpr int kPowerSteps = 4;
  Matrix image = probe_vectors(m.cols(), 2);
  double gain = 0.0;
  for (int step = 0; step < kPowerSteps && !image.isZero(0.0); ++step) {
    image = overlap_of(m, multiply(m, image, {.factor = 1.0 / frobenius(image)}));
    gain = frobenius(image);
  }
  return std::sqrt(gain);
}

Matrix probe_vectors(Index rows, Index columns) {
  Matrix probes(rows, columns);
  std::uint64_t state = 1;
  for (Index j = 0; j < columns; ++j) {
    for (Index i = 0; i < rows; ++i) {
      state = state * 6364136223846793005ULL + 1442695040888963407ULL;
      const double size = 1.0 + static_cast<double>(state >> 40U) * 0x1p-24;
      probes(i, j) = (state >> 39U & 1U) != 0 ? size : -size;
    }
    probes.col(j).normalize();
  }
  return probes;
}

}  // namespace stiefel::detail
