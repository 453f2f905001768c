export function saveAs(url: string, name: string): void {
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
}

export function saveText(pieces: Iterable<string>, name: string): void {
  const url = URL.createObjectURL(new Blob([...pieces]));
  saveAs(url, name);
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
