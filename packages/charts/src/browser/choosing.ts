/** A chooser shows the one of its panels that its list names. */
export function offerChoosing(): void {
  document.addEventListener('change', ({ target }) => {
    if (!(target instanceof HTMLSelectElement)) return;
    const panels = target.closest('.chooser')?.querySelectorAll<HTMLElement>('[data-choice]') ?? [];
    for (const [index, panel] of [...panels].entries()) panel.hidden = index !== target.selectedIndex;
  });
}
