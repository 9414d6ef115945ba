function varargout = pause(varargin)
% Takes the place of the built-in function, which without a time would wait for ever.
  if (nargin == 0 || isequal(varargin{1}, Inf)) && strcmp(builtin('pause', 'query'), 'on')
    error('resolvent:noInput', 'pause without a time needs a person at a terminal, and an engine has none.');
  end
  [varargout{1:nargout}] = builtin('pause', varargin{:});
end
