function resolventServe()
% RESOLVENTSERVE  Answer the requests of the program that started this engine.
%   A request is one letter on a named pipe, with its arguments in files. Each answer ends with a marker on standard
%   output. Standard input is left to the user's code, which finds it empty.
  folder = getenv('RESOLVENT_ENGINE_FOLDER');
  marker = getenv('RESOLVENT_ENGINE_MARKER');
  isOctave = exist('OCTAVE_VERSION', 'builtin') ~= 0;
  mlock();
  while true
    fprintf(1, '%s', marker);
    if isOctave
      fflush(stdout);
    end
    % Opened anew each time, since the user's code may close all files.
    pipe = fopen([folder '/requests'], 'r');
    verb = char(fread(pipe, 1, 'uint8'));
    fclose(pipe);
    if isempty(verb) || verb == 'q'
      return
    end
    try
      answer(verb, readText([folder '/subject']), folder);
    catch failure
      writeText([folder '/error'], sprintf('%s\n%s', failure.identifier, failure.message));
    end
  end
end

function answer(verb, subject, folder)
  raw = [folder '/raw'];
  stored = [folder '/value.mat'];
  switch verb
    case 'e'
      evalin('base', subject);
    case 'O'
      assign(subject, onlyVariable(stored));
    case 'C'
      assign(subject, complex(onlyVariable(stored), onlyVariable([folder '/imaginary.mat'])));
    case 'N'
      assign(subject, typecast(readBytes(raw), 'double'));
    case 'S'
      assign(subject, readText(raw));
    case 'v'
      value = fetch(subject, 'a vector', @(v) isArray(v) && (isvector(v) || isempty(v)));
      value = full(double(value(:)));
      save(stored, 'value', '-v6');
    case 'm'
      value = sparse(double(fetch(subject, 'a matrix', @isArray)));
      save(stored, 'value', '-v6');
    case 'n'
      value = fetch(subject, 'a real number', @(v) isArray(v) && isscalar(v) && isreal(v));
      writeBytes(raw, typecast(full(double(value)), 'uint8'));
    case 's'
      writeText(raw, fetch(subject, 'a string', @(v) ischar(v) && (isrow(v) || isempty(v))));
  end
end

function yes = isArray(value)
  yes = (isnumeric(value) || islogical(value)) && ismatrix(value);
end

function assign(name, value)
  if ~isvarname(name)
    error('resolvent:name', '"%s" cannot name a variable.', name);
  end
  assignin('base', name, value);
end

function value = fetch(name, wanted, fits)
  % Only a name that the workspace itself lists is looked up, so no function can be called.
  if ~any(strcmp(name, evalin('base', 'builtin(''who'')')))
    error('resolvent:name', 'There is no variable "%s".', name);
  end
  value = evalin('base', name);
  if ~fits(value)
    shape = sprintf('%dx', size(value));
    error('resolvent:value', '"%s" is a %s %s, not %s.', name, shape(1:end - 1), class(value), wanted);
  end
end

function value = onlyVariable(file)
  variables = struct2cell(load(file));
  value = variables{1};
end

function bytes = readBytes(file)
  stream = fopen(file, 'r');
  bytes = fread(stream, Inf, '*uint8').';
  fclose(stream);
end

function writeBytes(file, bytes)
  stream = fopen(file, 'w');
  fwrite(stream, bytes, 'uint8');
  fclose(stream);
end

% Octave's characters are the bytes of UTF-8, and MATLAB's are UTF-16.
function text = readText(file)
  bytes = readBytes(file);
  if isempty(bytes)
    text = '';
  elseif exist('OCTAVE_VERSION', 'builtin')
    text = char(bytes);
  else
    text = native2unicode(bytes, 'UTF-8');
  end
end

function writeText(file, text)
  if exist('OCTAVE_VERSION', 'builtin')
    writeBytes(file, uint8(text));
  else
    writeBytes(file, unicode2native(text, 'UTF-8'));
  end
end
