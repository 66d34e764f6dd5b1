#include <Eigen/Eigenvalues>
#include <algorithm>
#include <vector>

#include "linalg/checks.hpp"
#include "linalg/lapack.hpp"
#include "linalg/spectra.hpp"
#include "stiefel/linalg/decompositions.hpp"

namespace stiefel {
namespace {

using detail::LapackInt;

/// Asks a LAPACK routine how many numbers of room it wants, then runs it.
template <int kDoublesInNumber = 1, typename Routine>
void with_workspace(const char* name, Routine routine) {
  Vector work(kDoublesInNumber);
  int info = 0;
  routine(work.data(), LapackInt(-1), &info);
  const Index wanted = static_cast<Index>(work[0]) + 1;
  work.resize(kDoublesInNumber * wanted);
  routine(work.data(), LapackInt(wanted), &info);
  if (info != 0) {
    throw ConvergenceError(std::string("LAPACK's ") + name + " did not converge");
  }
}

Svd run_svd(MatrixView m, bool with_vectors) {
  detail::require_finite(m, "the matrix");
  if (std::optional<Svd> svd = detail::jacobi_svd(m, with_vectors)) {
    return std::move(*svd);
  }
  const Index terms = std::min(m.rows(), m.cols());
  const Index kept = with_vectors ? terms : 1;
  Svd svd{Matrix(m.rows(), kept), Vector(terms), Matrix(kept, m.cols())};
  if (terms > 0) {
    Matrix work_matrix = m;
    std::vector<int> integers(8 * terms);
    with_workspace("dgesdd", [&](double* work, const int* size, int* info) {
      detail::call_lapack(dgesdd_, with_vectors ? "S" : "N", LapackInt(m.rows()),
                          LapackInt(m.cols()), work_matrix.data(), LapackInt(m.rows()),
                          svd.values.data(), svd.left.data(), LapackInt(m.rows()), svd.right.data(),
                          LapackInt(kept), work, size, integers.data(), info, 1);
    });
  }
  svd.right = with_vectors ? Matrix(svd.right.transpose()) : Matrix();
  return svd;
}

SymmetricEigen run_eigen(MatrixView s, bool with_vectors) {
  detail::require_finite_square(s, "the symmetric matrix");
  // Up to this order Eigen ends before LAPACK has begun.
  constexpr int kSmallOrder = 12;
  if (s.rows() <= kSmallOrder) {
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(
        s, with_vectors ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
    if (solver.info() == Eigen::Success) {
      return {solver.eigenvalues(), with_vectors ? Matrix(solver.eigenvectors()) : Matrix()};
    }
  }
  const LapackInt order(s.rows());
  SymmetricEigen eigen{Vector(s.rows()), s};
  std::vector<int> integers(3 + 5 * s.rows());
  with_workspace("dsyevd", [&](double* work, const int* size, int* info) {
    detail::call_lapack(dsyevd_, with_vectors ? "V" : "N", "L", order, eigen.vectors.data(), order,
                        eigen.values.data(), work, size, integers.data(),
                        LapackInt(std::ssize(integers)), info, 1, 1);
  });
  return eigen;
}

}  // namespace

SymmetricEigen symmetric_eigen(MatrixView s) { return run_eigen(s, true); }

Vector detail::symmetric_eigenvalues(Matrix s, bool is_embedded) {
  if (!is_embedded) {
    return run_eigen(s, false).values;
  }
  // Read as complex numbers, every other column is one of the Hermitian matrix's conjugate.
  const Index order = s.rows() / 2;
  Eigen::RowVectorXd values(order);
  Vector real_work(3 * order);
  with_workspace<2>("zheev", [&](double* work, const int* size, int* info) {
    call_lapack(zheev_, "N", "L", LapackInt(order), s.data(), LapackInt(s.rows()), values.data(),
                work, size, real_work.data(), info, 1, 1);
  });
  return values.replicate(2, 1).reshaped();
}

detail::RealSchur detail::real_schur(MatrixView m) {
  require_finite_square(m, "the matrix");
  const LapackInt order(m.rows());
  RealSchur schur{m, Matrix(m.rows(), m.rows()), Eigen::VectorXcd(m.rows())};
  Vector real(m.rows());
  Vector imaginary(m.rows());
  int selected = 0;
  with_workspace("dgees", [&](double* work, const int* size, int* info) {
    call_lapack(dgees_, "V", "N", nullptr, order, schur.form.data(), order, &selected, real.data(),
                imaginary.data(), schur.vectors.data(), order, work, size, nullptr, info, 1, 1);
  });
  schur.values.real() = real;
  schur.values.imag() = imaginary;
  return schur;
}

Eigen::VectorXcd eigenvalues(MatrixView m) { return detail::real_schur(m).values; }

Svd thin_svd(MatrixView m) { return run_svd(m, true); }

Vector singular_values(MatrixView m) { return run_svd(m, false).values; }

double spectral_norm(MatrixView m) { return m.size() == 0 ? 0.0 : singular_values(m)(0); }

}  // namespace stiefel
