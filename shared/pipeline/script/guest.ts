import { LIMITS } from '../../model/limits.js';

/**
 * Runs inside QuickJS, before any user's code. It gives `invoke(scriptlet, update)`, which applies a `ViewUpdate`, sets
 * the script variables and calls the scriptlet. The answer is the result as JSON, or `!` and the error as JSON.
 */
export const GUEST = `(function (global, parse, stringify, assign, String) {
  var doc = {}, old = null, item = null;
  global._doc = global._metadata = global._old_doc = global.text = null;
  global._iterator = global._value = global._index = null;
  global._cache = {};
  global._custom = {};

  return function invoke(scriptlet, json) {
    try {
      if (json !== undefined) {
        var update = parse(json);
        if (update.fresh) doc = {}, old = update.old || null, item = null;
        if (update.item !== undefined) item = update.item;
        assign(doc, update.fields);
      }
      var isObject = item !== null && typeof item.value === 'object';
      global._doc = doc;
      global._old_doc = old;
      global._metadata = doc.metadata || {};
      global.text = doc.fullText === undefined ? null : doc.fullText;
      global._iterator = isObject ? item.value : null;
      global._value = item && !isObject ? item.value : null;
      global._index = item && item.index;

      var result = stringify(scriptlet()) || 'null';
      if (result.length <= ${LIMITS.recordChars}) return result;
      throw 'the result is longer than the limit of ${LIMITS.recordChars} characters';
    } catch (error) {
      return '!' + stringify(String(error).slice(0, 500));
    }
  };
})(globalThis, JSON.parse, JSON.stringify, Object.assign, String)`;
