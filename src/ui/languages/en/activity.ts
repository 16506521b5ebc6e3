/** The activity, its details, labels and exports. */
export const activity = {};
