// Keeping work in the browser. Saved work must open in every later release, so the key is versioned.
const WORK_KEY = "smallhydro-map-1";

function loadWork(warn) {
  let saved = null;
  try {
    saved = localStorage.getItem(WORK_KEY);
    if (saved) {
      const work = JSON.parse(saved);
      if (work.rivers.includes(work.river) && work.sections.every((section) => "river" in section)) return work;
      throw new Error("incomplete");
    }
  } catch {
    if (saved) localStorage.setItem(`${WORK_KEY}-unreadable`, saved);
    warn(fill("unreadable"));
  }
  return { rivers: [...release.rivers], river: release.rivers[0], sections: structuredClone(release.sections) };
}

function hasSavedWork() {
  try {
    return localStorage.getItem(WORK_KEY) !== null;
  } catch {
    return false;
  }
}

function saveWork(work, warn) {
  try {
    localStorage.setItem(WORK_KEY, JSON.stringify(work));
  } catch {
    warn(fill("notKept"));
  }
}

// Pictures are too large for localStorage.
function withPictures(mode, act) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(WORK_KEY);
    opening.onupgradeneeded = () => opening.result.createObjectStore("pictures");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("pictures", mode);
      const request = act(transaction.objectStore("pictures"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    };
  });
}
