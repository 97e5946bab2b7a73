// Revealing the targets that have lost their last guard.
#ifndef DISKCONN_REVEAL_HPP
#define DISKCONN_REVEAL_HPP

#include "calls.hpp"

namespace diskconn {

/// Changing sets of guards and targets, each with its own ids, which reports the targets that no guard touches.
class Reveal : public detail::Owner<diskconn_reveal> {
public:
    Reveal() : Reveal(Options{}) {}
    explicit Reveal(const Options &options) : Owner(detail::create<diskconn_reveal>(diskconn_reveal_new, options)) {}

    void apply_guards(View<Update> updates) {
        detail::check(diskconn_reveal_apply_guards(handle(), updates.data(), updates.size()));
    }

    void apply_targets(View<Update> updates) {
        detail::check(diskconn_reveal_apply_targets(handle(), updates.data(), updates.size()));
    }

    void apply_guards3(View<Update3> updates) {
        detail::check(diskconn_reveal_apply_guards3(handle(), updates.data(), updates.size()));
    }

    void apply_targets3(View<Update3> updates) {
        detail::check(diskconn_reveal_apply_targets3(handle(), updates.data(), updates.size()));
    }

    /// Takes the targets that touch no guard now and, at the previous poll, touched one or were absent.
    std::vector<Id> poll() { return detail::list<Id>(detail::short_list, diskconn_reveal_poll, handle()); }

    /// Takes the targets that poll has reported and that touch a guard again.
    std::vector<Id> poll_covered() {
        return detail::list<Id>(detail::short_list, diskconn_reveal_poll_covered, handle());
    }

    std::optional<Id> guard_of(Id target) const {
        return detail::maybe<Id>(diskconn_reveal_guard_of, handle(), target);
    }

    std::size_t guard_count() const { return detail::value<std::size_t>(diskconn_reveal_guard_count, handle()); }
    std::size_t target_count() const { return detail::value<std::size_t>(diskconn_reveal_target_count, handle()); }
    std::size_t bare_count() const { return detail::value<std::size_t>(diskconn_reveal_bare_count, handle()); }
    std::size_t memory_used() const { return detail::value<std::size_t>(diskconn_reveal_memory_used, handle()); }
};

}  // namespace diskconn

#endif
