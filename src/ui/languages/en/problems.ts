/** What each refusal means, and what to do next. */
export const problems = {};
