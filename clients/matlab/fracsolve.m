function varargout = fracsolve(command, varargin)
%FRACSOLVE Solve, analyse, fit and sweep fractional-order differential equations.
%   [T, Y] = FRACSOLVE('solve', MODEL, NAME, VALUE, ...) solves MODEL, which is a
%   model's text, the path of a .fde file, or a built-in name. Y has a row for
%   each time in T, and a column for each state. A third output is the RESULT.
%
%   RESULT = FRACSOLVE(COMMAND, MODEL, NAME, VALUE, ...) returns a struct. COMMAND is
%   'solve', 'analyze', 'bifurcate', 'lyapunov', 'perturb', 'control', 'sweep',
%   'compare' or 'parseModel'. RESULT.table has the columns of its table, and RESULT.summary
%   its report, where there is one.
%
%   RESULT = FRACSOLVE('fit', MODEL, DATA, ...) fits to DATA, which is the path of
%   a CSV or .xlsx file, or a struct of columns with the times first.
%
%   RESULT = FRACSOLVE('solveMany', MODEL, SETS, ...) solves on threads, once for each
%   row of SETS, which is a struct with a column for each parameter.
%
%   RUN = FRACSOLVE('createStepper', MODEL, ...) starts a run that has no end, and
%   RUN = FRACSOLVE('step', RUN, 'set', PARAMS, 'setState', STATES, 'advanceTo', T, 'get', NAMES)
%   takes it on. RUN has t, state and the values of NAMES, and holds the whole memory:
%   a copy of it is a forecast, and SAVE keeps it.
%
%   The options are those of the library, such as 'params', 'tEnd', 'times' and
%   'rtol'. Give values by name in a struct or, for a name such as S(0), in a
%   containers.Map. 'plot', FILE draws the result into an .svg, .png or .pdf file,
%   and 'plotOptions', STRUCT styles it.
%
%   Examples:
%     [t, y] = fracsolve('solve', 'D^0.8 y = -y; y(0) = 1; t = 0 .. 5');
%     [t, y] = fracsolve('solve', 'sir.fde', 'params', struct('alpha', 0.6));
%     fit = fracsolve('fit', 'sir.fde', 'cases.csv', 'free', struct('beta', [0 5]), ...
%                     'observe', struct('I', 'in_bed'), 'plot', 'fit.pdf');
%
%   It needs Node 20 or later: on the PATH, or named by the environment variable
%   FRACSOLVE_NODE. Leave this file in fracsolve's folder, where it finds the engine.

  if nargin == 0
    error('fracsolve:OptionError', 'Give a command and a model. See: help fracsolve');
  end
  [params, plotting] = readArguments(char(command), varargin);
  requests = requestsFor(char(command), params);
  if ~isempty(plotting)
    requests = [requests, request('plot', 'plot', plotting)];
  end
  result = reshaped(readAnswers(exchange(requests)));
  if nargout <= 1
    varargout = {result};
  elseif isfield(result, 'y')
    varargout = {result.t, result.y, result};
  else
    error('fracsolve:OptionError', '''%s'' has one output.', command);
  end
end

function [params, plotting] = readArguments(command, given)
  switch command
    case 'fit', names = {'model', 'data'};
    case 'solveMany', names = {'model', 'sets'};
    case 'step', names = {'run'};
    case 'restoreStepper', names = {'model', 'saved'};
    case 'readData', names = {'data'};
    case {'models', 'compareSuite', 'mittagLeffler', 'glWeights', 'hatMatrix'}, names = {};
    otherwise, names = {'model'};
  end
  pairs = given(numel(names) + 1:end);
  isName = @(name) ischar(name) || isa(name, 'string');
  if numel(given) < numel(names) || mod(numel(pairs), 2) == 1 || ~all(cellfun(isName, pairs(1:2:end)))
    expected = strjoin([names, {'pairs of a name and a value'}], ', then ');
    error('fracsolve:OptionError', 'After ''%s'', give %s.', command, expected);
  end
  names = [names, cellfun(@char, pairs(1:2:end), 'UniformOutput', false)];
  values = [given(1:numel(given) - numel(pairs)), pairs(2:2:end)];
  params = struct('keep', 'result');
  for k = 1:numel(names)
    params.(names{k}) = values{k};
  end
  plotting = [];
  if isfield(params, 'plot')
    if isfield(params, 'plotOptions')
      plotting = params.plotOptions;
      params = rmfield(params, 'plotOptions');
    end
    plotting.handle = params.keep;
    plotting.file = params.plot;
    params = rmfield(params, 'plot');
  end
end

function requests = requestsFor(command, params)
% The engine ends with each call, so a stepper is restored before it and saved after it.
  requests = '';
  if strcmp(command, 'step')
    if ~isstruct(params.run) || ~all(isfield(params.run, {'source', 'saved'}))
      error('fracsolve:OptionError', 'After ''step'', give the result of ''createStepper'' or of an earlier ''step''.');
    end
    restored = struct('model', [params.run.source, newline], 'saved', params.run.saved, 'keep', params.keep);
    requests = request('restored', 'restoreStepper', restored);
    params = rmfield(params, 'run');
    params.handle = params.keep;
  end
  requests = [requests, request('result', command, params)];
  if any(strcmp(command, {'createStepper', 'restoreStepper', 'step'}))
    requests = [requests, request('saved', 'saveStepper', struct('handle', params.keep))];
  end
end

function line = request(id, method, params)
  line = sprintf('{"jsonrpc":"2.0","id":"%s","method":%s,"params":%s}\n', id, encode(method), encode(params));
end

function text = encode(value)
% JSON. Octave's jsonencode would round the numbers.
  if isa(value, 'containers.Map')
    text = encodeObject(keys(value), values(value));
  elseif isstruct(value) && isscalar(value)
    text = encodeObject(fieldnames(value), struct2cell(value));
  elseif (ischar(value) && size(value, 1) <= 1) || isa(value, 'string')
    text = jsonencode(value);
  elseif isempty(value)
    text = 'null';
  elseif iscell(value) && isvector(value)
    text = ['[', strjoin(cellfun(@encode, value(:).', 'UniformOutput', false), ','), ']'];
  elseif islogical(value) && isscalar(value)
    text = mat2str(value);
  elseif isnumeric(value) && isreal(value) && isvector(value)
    text = sprintf(',%.17g', value);
    text = regexprep(strrep(text(2:end), 'Inf', 'Infinity'), {'NA', '(-?Infinity|NaN)'}, {'NaN', '{"number":"$1"}'});
    if ~isscalar(value)
      text = ['[', text, ']'];
    end
  else
    error('fracsolve:OptionError', 'Expected text, a real vector, a cell vector or one struct, but got a %s %s.', ...
          mat2str(size(value)), class(value));
  end
end

function text = encodeObject(names, values)
  member = @(name, value) [encode(name), ':', encode(value)];
  text = ['{', strjoin(cellfun(member, names(:).', values(:).', 'UniformOutput', false), ','), '}'];
end

function answers = exchange(requests)
% Runs the engine. The shell sees only the names of environment variables, and so has nothing to misread.
  engine = fullfile(fileparts(mfilename('fullpath')), '..', '..', 'dist', 'fracsolve.cjs');
  if ~exist(engine, 'file')
    error('fracsolve:EngineError', ['There is no engine at %s. Leave fracsolve.m in its package, and add its ', ...
          'folder with addpath. In a clone, run: npm run setup'], engine);
  end
  folder = tempname();
  mkdir(folder);
  [asked, answered] = deal(fullfile(folder, 'requests'), fullfile(folder, 'answers'));
  cleanup = onCleanup(@() removeFolder(folder, {asked, answered}));
  file = fopen(asked, 'w');
  fwrite(file, unicode2native(requests, 'UTF-8'));
  fclose(file);

  node = getenv('FRACSOLVE_NODE');
  if isempty(node)
    node = 'node';
  end
  node = variable('PROGRAM', node);
  [status, said] = system([node, ' ', variable('SCRIPT', engine), ' serve --dialect matlab 2>&1 < ', ...
                           variable('REQUESTS', asked), ' > ', variable('ANSWERS', answered)]);
  if status ~= 0
    checkNode(node);
    error('fracsolve:EngineError', 'The engine ended with the status %d. %s', status, said);
  end
  file = fopen(answered, 'r');
  answers = native2unicode(fread(file, Inf, '*uint8').', 'UTF-8');
  fclose(file);
end

function reference = variable(name, value)
  name = ['FRACSOLVE_CALL_', name];
  setenv(name, value);
  if ispc
    reference = ['"%', name, '%"'];
  else
    reference = ['"$', name, '"'];
  end
end

function removeFolder(folder, files)
  for k = 1:numel(files)
    if exist(files{k}, 'file')
      delete(files{k});
    end
  end
  rmdir(folder);
end

function checkNode(node)
  [status, found] = system([node, ' --version 2>&1']);
  if status ~= 0
    found = 'none';
  elseif sscanf(found, 'v%d', 1) >= 20
    return
  end
  error('fracsolve:EngineError', ['fracsolve needs Node 20 or later, and found %s. Install it from ', ...
        'https://nodejs.org, or give its path: setenv(''FRACSOLVE_NODE'', PATH)'], strtrim(found));
end

function result = readAnswers(answers)
  lines = strsplit(strtrim(answers), newline);
  for k = 1:numel(lines)
    if isOctave()
      message = jsondecode(lines{k}, 'makeValidName', false);
    else
      message = jsondecode(lines{k});
    end
    if isfield(message, 'method')
      warning(['fracsolve:', strrep(message.params.code, '-', '_')], '%s', message.params.message);
    elseif isfield(message, 'error')
      kind = 'EngineError';
      if isfield(message.error, 'data')
        kind = message.error.data.name;
      end
      error(['fracsolve:', kind], '%s', message.error.message);
    else
      results.(message.id) = message.result;
    end
  end
  result = results.result;
  if isfield(results, 'saved')
    result.saved = results.saved;
  end
  if isfield(results, 'restored')
    result.source = results.restored.source;
  end
end

function result = reshaped(answer)
% The table becomes a struct of columns, and the states over time also become t and y.
% Without states, y has the derived quantities.
  if ~isfield(answer, 'table')
    result = decode(answer);
    return
  end
  result = decode(rmfield(answer, 'table'));
  result.columns = answer.table.columns;
  values = cellfun(@decode, asCell(answer.table.values), 'UniformOutput', false);
  fields = result.columns;
  if ~isOctave()
    fields = matlab.lang.makeUniqueStrings(matlab.lang.makeValidName(fields));
  end
  for k = 1:numel(fields)
    result.table.(fields{k}) = values{k};
  end
  if isfield(result, 'states') && strcmp(fields{1}, 't')
    [~, places] = ismember(result.states, result.columns);
    if isempty(places)
      places = 2:numel(values);
    end
    result.t = values{1};
    result.y = [values{places}];
  end
end

function value = decode(value)
% Numbers come as {"number": text}, and arrays as {"float64": base64}. A list of equally long lists becomes a matrix.
  if isTagged(value, 'number')
    value = reshape(str2double(strrep({value.number}, 'Infinity', 'Inf')), size(value));
  elseif isTagged(value, 'float64') && isscalar(value)
    value = unpack(value.float64);
  elseif iscell(value) || isTagged(value, 'float64')
    value = cellfun(@decode, asCell(value), 'UniformOutput', false);
    lengths = cellfun(@numel, value);
    if all(cellfun(@(each) isnumeric(each) && iscolumn(each), value)) && all(lengths == lengths(1))
      value = [value{:}].';
    end
  elseif isstruct(value)
    for k = 1:numel(value)
      value(k) = structfun(@decode, value(k), 'UniformOutput', false);
    end
  end
end

function values = unpack(text)
  values = zeros(0, 1);
  if ~isempty(text)
    values = reshape(typecast(matlab.net.base64decode(text), 'double'), [], 1);
  end
end

function yes = isTagged(value, tag)
  yes = isstruct(value) && isequal(fieldnames(value), {tag}) && ischar(value(1).(tag));
end

function list = asCell(list)
  if ~iscell(list)
    list = num2cell(list);
  end
end

function yes = isOctave()
  yes = exist('OCTAVE_VERSION', 'builtin') ~= 0;
end
