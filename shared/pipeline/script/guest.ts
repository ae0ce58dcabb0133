import { LIMITS } from '../../model/limits.js';
import { RHINO_SHIMS } from './rhino.js';

/**
 * Runs inside QuickJS, before any user's code. Given the host's functions, it gives `invoke(scriptlet, update)`, which applies a `ViewUpdate`, sets
 * the script variables and calls the scriptlet. The answer is the result as JSON, or `!` and the error as JSON.
 */
export const GUEST = `(function (print, lookUp, tablesJson) {
  var global = globalThis, parse = JSON.parse, stringify = JSON.stringify, String = global.String;
  var doc = {}, old = null, item = null;
  global._doc = global._metadata = global._old_doc = global.text = null;
  global._iterator = global._value = global._index = null;
  global._cache = {};
  global._custom = {};
  parse(tablesJson).forEach(function (table) {
    var name = table.name;
    if (table.isWhole) global._cache[name] = parse(lookUp(name, ''));
    else global._custom[name] = { get: function (key) { return parse(lookUp(name, String(key))); } };
  });
  global.print = global.println = function () {
    print(Array.prototype.map.call(arguments, function (part) {
      return typeof part === 'object' ? stringify(part) : String(part);
    }).join(' ').slice(0, 1000));
  };
  ${RHINO_SHIMS}

  return function invoke(scriptlet, json) {
    try {
      var variables;
      if (json !== undefined) {
        var update = parse(json);
        variables = update.variables;
        if (update.fresh) doc = update.fields || {}, old = update.old || null, item = null;
        else for (var name in update.fields) {
          if (update.fields[name] === null) delete doc[name];
          else doc[name] = update.fields[name];
        }
        if (update.item !== undefined) item = update.item;
      }
      var isObject = item !== null && typeof item.value === 'object';
      global._doc = doc;
      global._old_doc = old;
      global._metadata = doc.metadata || {};
      global.text = doc.fullText === undefined ? null : doc.fullText;
      global._iterator = isObject ? item.value : null;
      global._value = item && !isObject ? item.value : null;
      global._index = item && item.index;
      if (variables) {
        if (variables.text !== undefined) global.text = variables.text;
        if (variables._iterator !== undefined) global._iterator = variables._iterator;
        if (variables.score !== undefined) doc.score = variables.score;
      }

      var result = stringify(scriptlet()) || 'null';
      if (result.length <= ${LIMITS.recordChars}) return result;
      throw 'the result is longer than the limit of ${LIMITS.recordChars} characters';
    } catch (error) {
      return '!' + stringify(String(error).slice(0, 500));
    }
  };
})`;
