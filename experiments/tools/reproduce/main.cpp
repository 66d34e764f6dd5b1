#include "studies/registry.hpp"
#include "tools/reproduce/reproduce.hpp"

int main(int argc, char** argv) {
  return stiefel::reproduce::reproduce_main(stiefel::experiments::all_experiments(), argc, argv);
}
