#pragma once

#include <unistd.h>

namespace stiefel::harness {

/// A file descriptor that is closed on destruction. It is negative if it could not be opened.
struct Descriptor {
  explicit Descriptor(int opened = -1) : number(opened) {}
  ~Descriptor() {
    if (number >= 0) {  // or else errno would no longer tell why it could not be opened
      close(number);
    }
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int number;
};

}  // namespace stiefel::harness
