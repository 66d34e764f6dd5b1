#pragma once

#include "harness/experiment.hpp"

namespace stiefel::experiments {

inline constexpr const char* kHermiteErrorsFile = "hermite_qr.csv";
inline constexpr const char* kEndpointsFile = "endpoints.csv";
inline constexpr const char* kUndefinedFile = "undefined.csv";
inline constexpr const char* kAnchorsFile = "anchors.csv";

inline constexpr const char* kEnsembleErrorsFile = "ensemble_errors.csv";
inline constexpr const char* kEnsembleEndpointsFile = "ensemble_endpoints.csv";
inline constexpr const char* kEnsembleUndefinedFile = "ensemble_undefined.csv";
inline constexpr const char* kEnsembleBandsFile = "ensemble_bands.csv";
inline constexpr const char* kEnsembleMethodsFile = "ensemble_methods.csv";
inline constexpr const char* kEnsembleRankingsFile = "ensemble_rankings.csv";
inline constexpr const char* kEnsembleDistancesFile = "ensemble_distances.csv";
inline constexpr const char* kEnsembleAnchorsFile = "ensemble_anchors.csv";
inline constexpr const char* kEnsembleAnchorBandsFile = "ensemble_anchor_bands.csv";

inline constexpr const char* kInterpolatorsFile = "interpolators.csv";
inline constexpr const char* kFamiliesFile = "families.csv";

harness::ReportSection hermite_qr_report();
harness::ReportSection hermite_ensemble_report();
harness::ReportSection hermite_interpolators_report();

}  // namespace stiefel::experiments
