#include "geometry/operand.hpp"

#include <array>
#include <numbers>

#include "linalg/dense.hpp"
#include "linalg/embedding.hpp"

namespace stiefel::detail {
namespace {

/// From the product of two operands' entries to that of the operands.
Matrix between(const Operand& a, Matrix product, const Operand& b) {
  if (a.is_complex) {
    product = 2.0 * complex_part(product);
  }
  if (a.factor.size() != 0) {
    product = overlap_of(a.factor, product);
  }
  return b.factor.size() != 0 ? multiply(product, b.factor) : std::move(product);
}

}  // namespace

Matrix Operand::overlap(const Operand& b) const {
  return between(*this, overlap_of(entries, b.entries), b);
}

Matrix Operand::gram() const { return between(*this, gram_of(entries), *this); }

double Operand::dot(const Operand& b) const {
  return (is_complex ? 2.0 : 1.0) * detail::dot(entries, b.entries);
}

double Operand::norm() const {
  return (is_complex ? std::numbers::sqrt2 : 1.0) * frobenius(entries);
}

Operand Operand::with(const InputSpan& other_entries) const {
  Operand other(other_entries);
  other.is_complex = is_complex;
  other.restored_defect = restored_defect;
  other.name = name;
  other.normal_limit = normal_limit;
  return other;
}

Operand Operand::with_room(Index columns) const {
  auto scratch = std::make_shared<Scratch>(entries.rows(), columns, entries.by_rows());
  Operand other = with(scratch->span);
  other.room = std::move(scratch);
  return other;
}

Operand Operand::formed() const {
  if (factor.size() != 0) {
    const Operand restored = with_room(cols());
    combine_columns({{entries, &factor}}, {}, &restored.room->span);
    return restored.formed();
  }
  if (!is_complex) {
    return *this;
  }
  auto scratch = std::make_shared<Scratch>(rows(), cols(), entries.by_rows());
  embed(scratch->span, entries);
  Operand whole(scratch->span);
  whole.room = std::move(scratch);
  return whole;
}

Matrix Operand::deliver_formed(Matrix result, const OutputSpan* out) const {
  if (!is_complex) {
    return deliver(std::move(result), out);
  }
  Matrix half(entries.rows(), result.cols());
  require_complex(extract(half, result));
  return deliver(std::move(half), out);
}

Matrix combination(std::initializer_list<OperandTerm> terms, const OutputSpan* out,
                   const Operand* addend, double weight) {
  constexpr std::size_t kMostTerms = 4;
  std::array<TallTerm, kMostTerms> plain;
  std::array<Matrix, kMostTerms> rooms;  // for coefficients that differ from the given ones
  std::size_t count = 0;
  // An addend with a factor is a product too, which it shares with a term of the same operand.
  const Operand* multiplied = addend != nullptr && addend->factor.size() != 0 ? addend : nullptr;
  const Addend added = addend == multiplied ? Addend() : Addend{&addend->entries, weight};
  for (const auto& [tall, coefficients] : terms) {
    Matrix& room = rooms.at(count);
    const auto so_far = [&, &given = coefficients]() -> const Matrix& {
      return room.size() == 0 ? given : room;
    };
    if (&tall == multiplied) {
      room = plus_identity(coefficients, weight);
      multiplied = nullptr;
    }
    if (tall.is_complex) {
      room = complex_coefficients(so_far());
    }
    if (tall.factor.size() != 0) {
      room = multiply(tall.factor, so_far());
    }
    plain[count++] = {tall.entries, &so_far()};
  }
  if (multiplied != nullptr) {
    rooms.at(count) = weight * multiplied->factor;
    plain[count] = {multiplied->entries, &rooms[count]};
    ++count;
  }
  return combine_columns(std::span(plain).first(count), added, out);
}

Operand plus_columns(const Operand& m, const Operand& x, const Matrix& coefficients) {
  Operand sum = m.with_room(m.cols());
  combination({{x, coefficients}}, &sum.room->span, &m);
  return sum;
}

}  // namespace stiefel::detail
