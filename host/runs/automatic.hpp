// What `auto` does. Like the methods' merits, it follows from the model alone.
#pragma once

#include "host/methods/choice.hpp"

namespace exactq {

/// The method of the highest merit; but if that would take seconds a sample, `direct` for a small chain, and
/// `pairs` for a large general one.
MethodChoice choose_method(const std::shared_ptr<const Chain>& chain, const Heartbeat& heartbeat = [] {});

/// Resolves `auto`; throws InputError for a method that does not apply.
Method resolve_method(
    const std::shared_ptr<const Chain>& chain, Method asked, const Heartbeat& heartbeat = [] {});

/// For plain samples: the method itself if it is exact; or, if `auto` chose it, any exact method that
/// applies, however slow. Otherwise throws InputError.
Method exact_method(const Chain& chain, Method method, bool automatic);

/// Whether the chain is small, and an estimate from its samples would take more than a few seconds.
bool better_solved(const std::shared_ptr<const Chain>& chain, const Heartbeat& heartbeat = [] {});

}  // namespace exactq
