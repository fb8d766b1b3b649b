#pragma once

#include "kernels/reference/equilibrium/solution.hpp"

namespace fenchel::reference {

/// The variables of a split once its mass balance is eliminated: the moles of each component that move into a phase
/// from the one that has most of it. Every matrix here has a row for each phase and a column for each component.
class Transfers {
 public:
  explicit Transfers(const Matrix& moles) : phases_(moles.size()), components_(moles[0].size()) {
    for (std::size_t i = 0; i < components_; ++i) {
      const std::size_t from = richest(moles, i);
      for (std::size_t to = 0; to < phases_; ++to) {
        if (to == from) continue;
        all_.push_back({i, from, to});
        sizes_.push_back(moles[to][i]);
      }
    }
  }

  static std::size_t richest(const Matrix& moles, std::size_t i) {
    return std::ranges::max_element(moles, {}, [&](const Vector& phase) { return phase[i]; }) - moles.begin();
  }

  /// What each transfer's receiver holds.
  [[nodiscard]] const Vector& sizes() const { return sizes_; }

  /// The gradient of a sum over the phases, from each one's own gradient in its moles.
  [[nodiscard]] Vector gradient(const Matrix& own) const {
    Vector result;
    for (const auto& [i, from, to] : all_) result.push_back(own[to][i] - own[from][i]);
    return result;
  }

  /// Likewise the Hessian.
  [[nodiscard]] Matrix hessian(const std::vector<Matrix>& own) const {
    Matrix result(all_.size(), Vector(all_.size()));
    for (std::size_t a = 0; a < phases_; ++a) {
      for (std::size_t k = 0; k < all_.size(); ++k) {
        for (std::size_t l = 0; l < all_.size(); ++l) {
          result[k][l] += all_[k].into(a) * all_[l].into(a) * own[a][all_[k].component][all_[l].component];
        }
      }
    }
    return result;
  }

  /// The change of every phase's moles, one phase after the other.
  [[nodiscard]] Vector change(const Vector& moved) const {
    Vector result(phases_ * components_);
    for (std::size_t k = 0; k < all_.size(); ++k) {
      result[all_[k].to * components_ + all_[k].component] += moved[k];
      result[all_[k].from * components_ + all_[k].component] -= moved[k];
    }
    return result;
  }

 private:
  struct Transfer {
    std::size_t component, from, to;

    [[nodiscard]] double into(std::size_t phase) const { return phase == to ? 1 : phase == from ? -1 : 0; }
  };

  std::size_t phases_, components_;
  std::vector<Transfer> all_;
  Vector sizes_;
};

/// One member, or the result of one function, of each item.
template <class Item>
auto each(const std::vector<Item>& items, auto member) {
  std::vector<std::decay_t<std::invoke_result_t<decltype(member), const Item&>>> result;
  result.reserve(items.size());
  for (const Item& item : items) result.push_back(std::invoke(member, item));
  return result;
}

}  // namespace fenchel::reference
