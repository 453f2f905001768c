/** A refusal without the phrases that only the API's clients need. */
export function plainRefusal(message: string): string {
  return message
    .replace(/expected \w+, but it is missing/g, 'this is needed')
    .replace(/expected a string or a list of strings/g, 'must be text')
    .replace(/Too (big|small): /g, '')
    .replace(/Unrecognized keys?: /g, 'Weft does not know ');
}
