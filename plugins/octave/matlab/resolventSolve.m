function [X, info] = resolventSolve(A, B, options, ranks)
% RESOLVENTSOLVE  Solve A X = B with Resolvent.
%   X = RESOLVENTSOLVE(A, B, OPTIONS) takes an option string, such as '-ksp_type cg -pc_type gamg'.
%   A is sparse or full, and real or complex. The columns of B share one set-up of the solver.
%   It is an error if a solve does not converge.
%
%   [X, INFO] = RESOLVENTSOLVE(...) returns the last iterates even then. INFO(k) has the fields converged, reason,
%   iterations, residualNorm and message for column k.
%
%   RESOLVENTSOLVE(A, B, OPTIONS, RANKS) solves on that many ranks, through mpiexec.
%
%   It runs node from the PATH, or the program that the environment variable RESOLVENT_NODE names.
  narginchk(2, 4);
  if nargin < 3
    options = '';
  end
  if nargin < 4
    ranks = 1;
  end
  if isstring(options)
    options = char(options);
  end
  isArray = @(value) (isnumeric(value) || islogical(value)) && ismatrix(value);
  demand(isArray(A) && isArray(B), 'A and B must be numeric matrices.');
  demand(size(A, 1) == size(B, 1), sprintf('A has %d rows, but B has %d.', size(A, 1), size(B, 1)));
  demand(ischar(options) && (isrow(options) || isempty(options)), 'The options must be one string.');
  demand(isnumeric(ranks) && isscalar(ranks) && ranks >= 1 && mod(ranks, 1) == 0, ...
         'The number of ranks must be a positive whole number.');

  folder = tempname();
  [made, why] = mkdir(folder);
  if ~made
    error('resolvent:failed', 'Cannot make the folder %s: %s', folder, why);
  end
  cleanup = onCleanup(@() removeFolder(folder));
  isComplex = saveSystem([folder '/system.mat'], A, B);
  fprintf('%s', runSolver(folder, options, ranks));
  if ~exist([folder '/outcomes'], 'file')
    error('resolvent:failed', 'Resolvent ended without solving.');
  end

  X = readSolutions([folder '/solutions'], isComplex, [size(A, 2), size(B, 2)]);
  info = readOutcomes([folder '/outcomes']);
  failed = find(~[info.converged], 1);
  if nargout < 2 && ~isempty(failed)
    error('resolvent:notConverged', 'Column %d: %s', failed, info(failed).message);
  end
end

function demand(condition, message)
  if ~condition
    error('resolvent:argument', '%s', message);
  end
end

function isComplex = saveSystem(file, A, B)
  isComplex = ~isreal(A) || ~isreal(B);
  contents.shape = [size(B, 2); isComplex];
  contents.A = sparse(double(A));
  for k = 1:size(B, 2)
    contents.(sprintf('b%d', k)) = full(double(B(:, k)));
  end
  save(file, '-v6', '-struct', 'contents');
end

% The shell gets a fixed text, and takes every path and option from a quoted variable.
function output = runSolver(folder, options, ranks)
  node = getenv('RESOLVENT_NODE');
  if isempty(node)
    node = 'node';
  end
  names = strcat('RESOLVENT_SOLVE_', {'NODE', 'COMMAND', 'FOLDER', 'OPTIONS', 'RANKS'});
  cellfun(@setenv, names, {node, findCommand(), folder, options, sprintf('%d', ranks)});
  command = ['"$RESOLVENT_SOLVE_NODE" "$RESOLVENT_SOLVE_COMMAND" octave-solve ' ...
             '"$RESOLVENT_SOLVE_FOLDER" "$RESOLVENT_SOLVE_OPTIONS" </dev/null 2>&1'];
  if ranks > 1
    command = ['mpiexec -n "$RESOLVENT_SOLVE_RANKS" ' command];
  end
  [status, output] = system(command);
  if status == 127
    error('resolvent:failed', 'Cannot start Resolvent: %s\nPut it on the PATH. RESOLVENT_NODE may name node.', strtrim(output));
  elseif status ~= 0
    error('resolvent:failed', 'The solver ended with status %d.\n%s', status, strtrim(output));
  end
end

% This folder is in a checkout, within the package resolvent, or beside it.
function command = findCommand()
  here = fileparts(mfilename('fullpath'));
  for place = {'/../../..', '/../../../resolvent', '/../../../..'}
    command = [here place{1} '/cli/resolvent.js'];
    if exist(command, 'file') && exist([here place{1} '/dist/index.js'], 'file')
      return
    end
  end
  error('resolvent:failed', ['Cannot find Resolvent from %s. Do not copy resolventSolve.m: ' ...
                             'add the folder that "resolvent octave-dir" prints to the path.'], here);
end

function X = readSolutions(file, isComplex, shape)
  stream = fopen(file, 'r');
  X = fread(stream, Inf, 'double');
  fclose(stream);
  if isComplex
    X = complex(X(1:2:end), X(2:2:end));
  end
  X = reshape(X, shape);
end

function info = readOutcomes(file)
  info = struct('converged', {}, 'reason', {}, 'iterations', {}, 'residualNorm', {}, 'message', {});
  for outcome = regexp(fileread(file), '[^\n]+', 'match')
    parts = regexp(outcome{1}, '\t', 'split');
    info(end + 1) = struct('converged', strcmp(parts{1}, 'true'), 'reason', parts{2}, ...
                           'iterations', str2double(parts{3}), 'residualNorm', str2double(parts{4}), 'message', parts{5});
  end
end

function removeFolder(folder)
  if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
  end
  rmdir(folder, 's');
end
