#pragma once

#include <string>

#include "stiefel/linalg/errors.hpp"

namespace stiefel::plugins {

/// A plugin gave no usable result. It is a DomainError, so that an experiment goes on as it does
/// where one of our charts is undefined.
class Failure : public DomainError {
 public:
  explicit Failure(const std::string& message) : DomainError(Reason::singular, message) {}
};

/// The plugin says that it has no such map.
class NotImplemented : public Failure {
 public:
  static constexpr const char* kWords = " is not implemented";

  explicit NotImplemented(const std::string& map = "it") : Failure(map + kWords) {}
};

}  // namespace stiefel::plugins
