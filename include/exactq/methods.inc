// The table of methods: EXACTQ_METHOD(NAME) is Method::NAME, and the folder host/methods/NAME describes it.
// New ones go last, since programs may hold the numbers.
EXACTQ_METHOD(states)
EXACTQ_METHOD(diagram)
EXACTQ_METHOD(gap_free)
EXACTQ_METHOD(implication)
EXACTQ_METHOD(product_form)
EXACTQ_METHOD(cascade)
EXACTQ_METHOD(envelope)
EXACTQ_METHOD(dominated)
EXACTQ_METHOD(direct)
EXACTQ_METHOD(pairs)
EXACTQ_METHOD(warm_up)
EXACTQ_METHOD(corners)
