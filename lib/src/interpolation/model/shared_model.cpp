#include <algorithm>
#include <sstream>

#include "interpolation/core/checksum.hpp"
#include "interpolation/model/state.hpp"

// A model whose rows are split over MPI ranks.

namespace stiefel::detail {
namespace {

std::istringstream shared_text(Ranks& ranks, const std::string& own) {
  Matrix letters(std::ssize(own), 1);
  std::ranges::copy(own, letters.data());
  ranks.share(letters);
  std::string text;
  for (const double letter : letters.reshaped()) {
    text += static_cast<char>(letter);
  }
  return std::istringstream(text);
}

double signature_of_parts(const CommonFrame& frame) {
  constexpr std::uint64_t kRange = 1U << 30U;  // so that the sum is exact
  Matrix sum =
      Matrix::Constant(1, 1, static_cast<double>(checksum_of(*frame.blocks()[0]) % kRange));
  frame.ranks()->sum(sum);
  return sum(0, 0);
}

}  // namespace

void Fitted::on_all_parts(Ranks::Task task, const std::function<void()>& work,
                          const Vector& must_agree) const {
  Ranks* const ranks = frame ? frame->ranks() : nullptr;
  if (is_split && ranks == nullptr) {
    throw InvalidArgument(
        "the model holds only one rank's rows, so this needs the sum over ranks; load it with that "
        "(in Python, comm)");
  }
  const auto checked_work = [&] {
    if (parts_signature && frame && signature_of_parts(*frame) != *parts_signature) {
      throw InvalidArgument(
          "the ranks do not hold the parts of one model, each once; load each rank's own folder, "
          "with all ranks that fitted it");
    }
    work();
  };
  on_all(ranks, task, checked_work, must_agree);
}

std::shared_ptr<Fitted> shared_by_ranks(const Fitted& own, Ranks& ranks) {
  ModelState mine = small_state(own);
  std::string settings;
  std::string names;
  for (const auto& [name, text] : mine.settings) {
    settings.append(name).append(1, '\0').append(text).append(1, '\0');
  }
  for (const auto& entry : mine.arrays) {
    names += entry.first + ' ';
  }
  ModelState common;
  std::istringstream texts = shared_text(ranks, settings);
  for (std::string name; std::getline(texts, name, '\0');) {
    std::getline(texts, common.settings[name], '\0');
  }
  texts = shared_text(ranks, names);
  for (std::string name; texts >> name;) {
    Matrix array = mine.arrays.contains(name) ? *mine.arrays[name] : Matrix();
    ranks.share(array);
    common.arrays[name] = std::make_shared<const Matrix>(std::move(array));
  }
  std::shared_ptr<Fitted> fitted = from_small_state(common, own.data->own_charts);
  fitted->frame = own.frame;
  fitted->is_split = true;
  fitted->parts_signature =
      own.frame ? std::optional(signature_of_parts(*own.frame)) : std::nullopt;
  // A state holds only the warnings.
  std::vector<Remark> notes = own.remarks;
  std::erase_if(notes, [](const Remark& remark) { return remark.is_warning; });
  fitted->remarks.insert(fitted->remarks.begin(), notes.begin(), notes.end());
  return fitted;
}

}  // namespace stiefel::detail
