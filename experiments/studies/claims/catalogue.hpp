#pragma once

#include <span>
#include <string>
#include <string_view>

#include "stiefel/retractions/registry.hpp"

namespace stiefel::audit {

/// Where a claim comes from, and how it is established.
enum class Standing {
  paper,      ///< the paper proves it, or cites a proof
  ours,       ///< docs/proofs.md proves it
  certified,  ///< a certificate proves it, which a program checks in exact arithmetic
  observed,   ///< seen in computations, by the paper or by us, and not proven
  erratum,    ///< the paper prints it, and it is wrong
  declared,   ///< a plugin says so of its own chart
};

struct Claim {
  std::string_view id;  ///< the `claim` column of claims.csv
  Standing standing = Standing::paper;
  std::string_view source;     ///< where it is stated: "Lemma 3.1"
  std::string_view statement;  ///< with formulas as $TeX$

  /// A sentence for the report's opening, if the data confirm it. May be empty.
  std::string_view headline;
};

/// The paper's claims in its own order, then the results beyond it, the errata, and what plugins
/// declare.
std::span<const Claim> claim_catalogue();

/// Null for an id that this version does not know.
const Claim* find_claim(std::string_view id);

/// The ids of the paper's claims about one chart; all empty for a chart that it does not treat.
struct ChartClaims {
  std::string_view lipschitz;
  std::string_view distance;
  std::string_view radius;
};
ChartClaims paper_claims(std::string_view chart);

/// One of our claims about charts, such as "sharp-radius". For a plugin's chart it is the declared
/// claim in its place, so that a plugin's fault is not blamed on our proofs.
std::string claim_about(const ChartType& type, std::string_view ours);

/// Whether the claim twisted-order is about this chart, and whether the claim fourth-order is.
bool is_twisted(const ChartType& type);
bool is_fourth_order(const ChartType& type);

}  // namespace stiefel::audit
