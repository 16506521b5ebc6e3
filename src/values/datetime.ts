/** ISO 8601 in UTC, as `2023-02-23T08:47:30.511Z`. Times are milliseconds since the epoch. */

export const formatDatetime = (time: number): string => new Date(time).toISOString();

/** Takes any number of decimals, or none. `NaN` for any other text. */
export const parseDatetime = (text: string): number =>
  /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,9})?Z$/.test(text) ? Date.parse(text) : Number.NaN;
