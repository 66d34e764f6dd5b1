#include "interpolation/select/likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "interpolation/core/weights/kernel.hpp"
#include "interpolation/select/policy.hpp"
#include "interpolation/select/sample_blocks.hpp"
#include "linalg/checks.hpp"
#include "linalg/elimination.hpp"

// For m samples Y with the correlations K = RᵀR, let o = R⁻ᵀ1, and Z be R⁻ᵀY less its part along o.
// The amplitude is σ² = ‖Z‖²/(m − 1), and the deviance (m − 1)·log σ² + log det K + log oᵀo. Blocks
// count as independent, and share σ. The search moves on a lattice and treats all parameters alike,
// so that neither rounding nor their order affects it.

namespace stiefel::detail {
namespace {

constexpr int kStepsPerOctave = 4;
constexpr int kLongestLength = 16 * kStepsPerOctave;
constexpr int kShortestLength = -24 * kStepsPerOctave;
constexpr int kLargestNugget = 32;

/// The kernel used to compare correlation lengths; it suits both rough and smooth samples.
constexpr KernelType kPilotKernel = KernelType::matern_9_2;

/// About twice the rounding error of the deviance when K is nearly singular.
constexpr double kLeastDevianceGain = 0.1;

double length_at(int step) { return std::exp2(static_cast<double>(step) / kStepsPerOctave); }
double nugget_at(int step) { return step == 0 ? 0.0 : std::pow(10.0, 0.5 * step - 15.0); }

struct Hyperparameters {
  KernelType kernel = KernelType::none;
  std::vector<int> lengths;  // in quarter octaves
  int nugget = 0;            // in half decades above rounding; 0 for none

  bool operator<(const Hyperparameters& other) const {
    return std::tie(kernel, nugget, lengths) < std::tie(other.kernel, other.nugget, other.lengths);
  }
};

struct LikelihoodValue {
  double deviance = 0.0;  // −2 log likelihood of one entry, with the penalty for a nugget
  double amplitude = 0.0;
};

/// Samples that show no curvature are taken to lie on a circle.
Hyperparameters assumed_circle(const Dataset& data) {
  constexpr double kLeastAngle = 0.3;
  constexpr double kLargestAngle = 2.0;
  double angle = kLeastAngle;
  for (const Step& step : data.steps) {
    angle = std::clamp(step.gap, angle, kLargestAngle);
  }
  const auto length = static_cast<int>(std::lround(-kStepsPerOctave * std::log2(angle)));
  return {KernelType::gaussian, std::vector(data.nodes.cols(), length)};
}

/// The likelihood for one choice of logarithms.
class Likelihood {
 public:
  Likelihood(const Dataset& data, std::span<const SampleBlock> blocks,
             const std::vector<bool>& logarithmic)
      : data_(data), blocks_(blocks) {
    const Scaling scaling(data.nodes, {.logarithmic = logarithmic}, std::nullopt);
    for (const SampleBlock& block : blocks) {
      const auto position = [&](Index k) {
        return scaling.position(data.nodes.row(block.samples[k]).transpose());
      };
      Matrix& positions = positions_.emplace_back(data.nodes.cols(), block.values.rows());
      for (Index k = 0; k < positions.cols(); ++k) {
        positions.col(k) = (position(k) - position(0)).cwiseQuotient(scaling.extent());
      }
    }
  }

  const LikelihoodValue& fit(const Hyperparameters& trial) {
    const auto found = fits_.find(trial);
    return found != fits_.end() ? found->second : fits_[trial] = compute(trial);
  }

  /// The first whose deviance is within rounding of the least.
  Hyperparameters best_of(const std::vector<Hyperparameters>& trials) {
    double least = INFINITY;
    for (const Hyperparameters& trial : trials) {
      least = std::min(least, fit(trial).deviance);
    }
    return *std::ranges::find_if(trials, [&](const Hyperparameters& trial) {
      return !(fit(trial).deviance > least + kLeastDevianceGain);
    });
  }

  /// A compass search.
  Hyperparameters descend(Hyperparameters trial, bool moves_each_length) {
    const auto stretch = [](int& length, int by) {
      length = std::clamp(length + by, kShortestLength, kLongestLength);
    };
    for (const int step : {4, 2, 1}) {
      for (bool has_moved = true; has_moved;) {
        std::vector<Hyperparameters> moves{trial};
        const auto move_all = [&](int lengths, int nugget) {
          Hyperparameters& move = moves.emplace_back(trial);
          for (int& length : move.lengths) {
            stretch(length, lengths);
          }
          move.nugget =
              trial.nugget == 0 ? 0 : std::clamp(trial.nugget + nugget, 1, kLargestNugget);
        };
        for (const int signed_step : {step, -step}) {
          move_all(signed_step, 0);
          move_all(0, signed_step);
          // Longer lengths imply a larger amplitude, so the same noise is a smaller nugget.
          move_all(signed_step, -signed_step);
        }
        for (Index k = 0; moves_each_length && k < data_.nodes.cols(); ++k) {
          stretch(moves.emplace_back(trial).lengths[data_.axis(k)], step);
          stretch(moves.emplace_back(trial).lengths[data_.axis(k)], -step);
        }
        Hyperparameters best = best_of(moves);
        has_moved = fit(best).deviance < fit(trial).deviance;
        trial = std::move(best);
      }
    }
    return trial;
  }

  /// The best common factor of the lengths, with noise or without, from starts of every size.
  Hyperparameters rescan(const Hyperparameters& shape) {
    const double spacing = std::pow(static_cast<double>(data_.used.size()),
                                    -1.0 / static_cast<double>(data_.nodes.cols()));
    const int shortest = std::ranges::min(shape.lengths);
    std::vector<Hyperparameters> exact;
    std::vector<Hyperparameters> noisy;
    for (int start = 3 * kStepsPerOctave; length_at(start) > spacing / 2;
         start -= 2 * kStepsPerOctave) {
      Hyperparameters& trial = exact.emplace_back(shape);
      trial.nugget = 0;
      for (int& length : trial.lengths) {
        length = std::min(length - shortest + start, kLongestLength);
      }
      for (const int nugget : {8, 16, 24}) {
        noisy.emplace_back(trial).nugget = nugget;
      }
    }
    return best_of({descend(best_of(exact), false), descend(best_of(noisy), false)});
  }

  Hyperparameters pilot() {
    return descend(rescan({kPilotKernel, std::vector<int>(data_.nodes.cols())}), true);
  }

  Hyperparameters maximum() {
    if (std::ssize(data_.used) <= data_.nodes.cols() + 1) {
      return assumed_circle(data_);
    }
    std::vector<Hyperparameters> trials;
    Hyperparameters shape = pilot();
    for (const KernelType kernel :
         {KernelType::matern_1_2, KernelType::matern_3_2, KernelType::matern_5_2,
          KernelType::matern_9_2, KernelType::cauchy, KernelType::gaussian}) {
      shape.kernel = kernel;
      trials.push_back(rescan(shape));
    }
    std::ranges::stable_sort(trials, {},
                             [&](const Hyperparameters& trial) { return fit(trial).deviance; });
    trials = {descend(trials[0], true), descend(trials[1], true)};
    std::sort(trials.begin(), trials.end());
    return best_of(trials);
  }

 private:
  LikelihoodValue compute(const Hyperparameters& trial) const {
    const Index dimension = data_.nodes.cols();
    const Kernel kernel(trial.kernel, dimension);
    Vector inverse_lengths(dimension);
    for (Index j = 0; j < dimension; ++j) {
      inverse_lengths[j] = 1.0 / length_at(trial.lengths[j]);
    }
    double squares = 0.0;
    double freedoms = 0.0;
    double deviance = trial.nugget > 0 ? kPolicy.complexity_penalty : 0.0;
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      const Matrix positions = inverse_lengths.asDiagonal() * positions_[b];
      const Index count = positions.cols();
      Matrix correlations = Matrix::Zero(count, count);
      for (Index j = 0; j < count; ++j) {
        for (Index i = 0; i < j; ++i) {
          correlations(i, j) = kernel.at((positions.col(i) - positions.col(j)).squaredNorm());
        }
        correlations(j, j) = 1.0 + (rounding_nugget(count) + nugget_at(trial.nugget));
      }
      const std::optional<Matrix> root = try_cholesky(std::move(correlations));
      if (!root) {
        return {INFINITY};
      }
      Matrix sides(count, 1 + blocks_[b].values.cols());
      sides << Vector::Ones(count), blocks_[b].values;
      solve_transposed_triangle(*root, sides);
      const Vector ones = sides.col(0).normalized();
      for (Index j = 1; j < sides.cols(); ++j) {
        squares += (sides.col(j) - ones.dot(sides.col(j)) * ones).squaredNorm();
      }
      freedoms += static_cast<double>(count - 1);
      deviance += 2.0 * root->diagonal().array().log().sum() + std::log(sides.col(0).squaredNorm());
    }
    const double variance = squares / freedoms + kEpsilon * kEpsilon;
    return {deviance + freedoms * std::log(variance), std::sqrt(variance)};
  }

  const Dataset& data_;
  std::span<const SampleBlock> blocks_;
  std::vector<Matrix> positions_;  // of each block's samples, as fractions of the ranges
  std::map<Hyperparameters, LikelihoodValue> fits_;
};

using Likelihoods = std::function<Likelihood&(const std::vector<bool>& logarithmic)>;

std::vector<bool> likeliest_logarithms(const Likelihoods& likelihood_of,
                                       const std::vector<bool>& fixed,
                                       const std::vector<Index>& open) {
  const Hyperparameters plain = likelihood_of(fixed).pilot();
  const double plain_deviance = likelihood_of(fixed).fit(plain).deviance;
  std::pair best(plain_deviance, fixed);
  const auto pays = [&](const std::vector<Index>& parameters) {
    std::vector<bool> logarithmic = fixed;
    for (const Index j : parameters) {
      logarithmic[j] = true;
    }
    // One logarithm among several changes too little to need a search of its own.
    Likelihood& likelihood = likelihood_of(logarithmic);
    const Hyperparameters found = parameters.size() == open.size()
                                      ? likelihood.rescan(plain)
                                      : likelihood.descend(plain, false);
    const double deviance = likelihood.fit(found).deviance +
                            kPolicy.complexity_penalty * static_cast<double>(parameters.size());
    best = std::min(best, std::pair(deviance, logarithmic));
    return deviance < plain_deviance;
  };
  std::vector<Index> helpful;
  std::ranges::copy_if(open, std::back_inserter(helpful), [&](Index j) { return pays({j}); });
  pays(helpful);
  pays(open);
  return best.second;
}

}  // namespace

GaussianProcess likeliest_process(const Dataset& data, Quantity quantity,
                                  std::vector<bool> logarithmic, const std::vector<Index>& open,
                                  bool only_logarithms) {
  const std::vector<SampleBlock> blocks = likelihood_blocks(data, quantity);
  std::map<std::vector<bool>, Likelihood> likelihoods;
  const Likelihoods likelihood_of = [&](const std::vector<bool>& choice) -> Likelihood& {
    return likelihoods.try_emplace(choice, data, blocks, choice).first->second;
  };
  logarithmic.resize(data.nodes.cols());
  if (!open.empty()) {
    logarithmic = likeliest_logarithms(likelihood_of, logarithmic, open);
  }
  if (only_logarithms) {
    return {logarithmic};
  }
  const Hyperparameters best = likelihood_of(logarithmic).maximum();
  GaussianProcess process{logarithmic, best.kernel, Vector(data.nodes.cols()),
                          nugget_at(best.nugget), likelihood_of(logarithmic).fit(best).amplitude};
  std::ranges::transform(best.lengths, process.lengths.begin(), length_at);
  const double unseen = rounding_nugget(blocks[0].values.rows());
  process.noise = process.amplitude * std::sqrt(process.nugget + unseen);
  if (best.nugget == 0) {
    process.noise = std::min(process.noise, noise_ceiling(data, logarithmic, quantity));
  }
  return process;
}

}  // namespace stiefel::detail
