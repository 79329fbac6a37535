// Searches for rare events on a general chain, from their plans to where a device can read them.
#pragma once

#include "host/chain/general/general_chain.hpp"
#include "host/sampling/excursion_plan.hpp"
#include "kernels/common/general/excursion_layout.hpp"

namespace exactq {

/// What a plan's weights are for, in an order that is part of the job format: every count word, and then each
/// value of the words that name one of a few stages, phases or turns.
std::vector<general::Trait> traits_of(const GeneralChain& chain);

/// By count word: how many phases or turns it can name, if it is a source's or a router's; otherwise 0.
std::vector<Length> phases_by_word(const GeneralChain& chain);

/// As place_excursions.
general::ExcursionView place_general_excursions(const GeneralChain& chain, const RarePlan& rare,
                                                ExcursionPlan plan, uint32_t number, uint32_t observable,
                                                Arena& arena);

}  // namespace exactq
