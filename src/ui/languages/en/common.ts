/** Words that many screens share, and the frame around them. */
export const common = {};
